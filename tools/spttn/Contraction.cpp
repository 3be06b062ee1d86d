//===- Contraction.cpp - The contraction that a command names -------------===//

#include "Contraction.h"
#include "spttn/Runtime/Files/OutputFile.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace spttn;
using namespace spttn::runtime;
using namespace spttn::tool;

Contraction::Contraction(cl::SubCommand &subCommand)
    : source(cl::Positional, cl::Required, cl::sub(subCommand),
             cl::desc("EXPRESSION|FILE.mlir")),
      sizes("size", cl::sub(subCommand), cl::value_desc("INDEX=N"),
            cl::desc("The size of an index that no file gives")),
      type("type", cl::sub(subCommand),
           cl::desc("The type of the values (default: f32 if all files are)"),
           cl::values(clEnumValN(ValueType::F32, "f32", "Single precision"),
                      clEnumValN(ValueType::F64, "f64", "Double precision"))),
      planFlags(subCommand), readFlags(subCommand) {}

bool Contraction::isFile() const {
  return llvm::StringRef(source).ends_with(".mlir");
}

Expected<std::string> Contraction::readFile() const {
  if (type.getNumOccurrences() != 0 || !planFlags.getDynamicIndices().empty())
    return invalidArgument("--type and --dynamic are for expressions; ",
                           getSource(), " states its types");
  auto buffer = llvm::MemoryBuffer::getFile(source);
  if (!buffer)
    return ioError("cannot read ", getSource(), ": ",
                   buffer.getError().message());
  return (*buffer)->getBuffer().str();
}

Expected<OperandSources>
Contraction::getSources(std::vector<std::string> words) const {
  OperandSources sources;
  sources.words = std::move(words);
  for (const std::string &text : sizes)
    SPTTN_TRY(parseSizes(text, sources.sizes));
  SPTTN_TRY_ASSIGN(sources.readOptions, readFlags.getOptions());
  if (type.getNumOccurrences() != 0)
    sources.readOptions.valueType = type;
  return sources;
}

Status Contraction::checkSpares(const std::string &output,
                                std::vector<std::string> inputs) const {
  if (isFile())
    inputs.push_back(source);
  for (const std::string &input : inputs)
    if (!OutputFile::isDirect(output) &&
        llvm::sys::fs::equivalent(input, output))
      return invalidArgument("the output would replace the input ", input);
  return success();
}

Problem Contraction::getProblem(const LoadedOperands &operands) const {
  return {source,
          operands.sparseOperand,
          operands.valueType,
          operands.sizes,
          planFlags.getDynamicIndices(),
          std::get_if<SparseTensor>(&operands.tensors[operands.sparseOperand])};
}

/// Reads the files that `Contraction::plan` was given. `position` is that of
/// the sparse operand, if it is known.
static Expected<OperandFiles>
readGivenFiles(const OperandSources &sources,
               const std::vector<std::string> &subscripts,
               std::optional<unsigned> position) {
  std::vector<std::string> paths = sources.words;
  for (size_t operand = 0; operand < paths.size(); ++operand)
    if (sources.isRandom(operand))
      paths[operand].clear();
  if (paths.size() != 1 || subscripts.size() == 1) {
    paths.resize(paths.empty() ? subscripts.size() : paths.size());
    return readOperands(subscripts, paths, sources.readOptions, position);
  }

  ReadOptions options = sources.readOptions;
  options.kind = TensorKind::Sparse;
  SPTTN_TRY_ASSIGN(FileTensor file, readTensor(sources.words[0], options));
  unsigned order = std::get<SparseTensor>(file.tensor).getOrder();
  for (unsigned operand = 0; !position && operand < subscripts.size();
       ++operand)
    if (subscripts[operand].size() == order)
      position = operand;
  if (!position)
    return invalidArgument(sources.words[0], " holds a tensor of order ", order,
                           ", but no operand has as many indices");
  OperandFiles files{{}, position};
  files.operands.resize(subscripts.size());
  files.operands[*position] = std::move(file);
  return files;
}

/// The sizes that `files` and `--size` give, and the widest type of the files.
static Status describe(const OperandFiles &files, const OperandSources &sources,
                       const std::vector<std::string> &subscripts,
                       Problem &problem) {
  std::vector<const Shape *> shapes(subscripts.size());
  std::optional<ValueType> type = sources.readOptions.valueType;
  for (auto [shape, file] : llvm::zip(shapes, files.operands)) {
    if (!file)
      continue;
    std::visit(
        [&, &shape = shape](const auto &tensor) {
          shape = &tensor.getShape();
          type = std::max(type, std::optional(tensor.getValueType()));
        },
        file->tensor);
  }
  problem.valueType = type.value_or(ValueType::F64);
  SPTTN_TRY_ASSIGN(problem.sizes, sources.getKnownSizes(subscripts, shapes));
  return success();
}

Expected<PlannedContraction> Contraction::plan(std::vector<std::string> words,
                                               bool forAnyTensor) const {
  SPTTN_TRY_ASSIGN(CompileOptions options, getOptions());
  SPTTN_TRY_ASSIGN(OperandSources sources, getSources(std::move(words)));
  std::string text;
  Subscripts subscripts;
  std::optional<unsigned> position;
  if (isFile()) {
    SPTTN_TRY_ASSIGN(text, readFile());
    SPTTN_TRY_ASSIGN(Plan blind, Plan::fromMLIR(text, source, nullptr,
                                                sources.sizes, options));
    subscripts.operands = blind.getSignature().operands;
    position = blind.getSignature().sparseOperand;
  } else {
    SPTTN_TRY_ASSIGN(subscripts, parseExpression(source));
  }

  SPTTN_TRY_ASSIGN(OperandFiles files,
                   readGivenFiles(sources, subscripts.operands, position));
  Problem problem;
  problem.expression = source;
  problem.sparseOperand = files.sparseOperand.value_or(0);
  problem.dynamicIndices = planFlags.getDynamicIndices();
  if (forAnyTensor)
    problem.dynamicIndices += subscripts.operands[problem.sparseOperand];
  SPTTN_TRY(describe(files, sources, subscripts.operands, problem));
  std::optional<SparseTensor> tensor;
  if (files.sparseOperand && files.operands[*files.sparseOperand]) {
    tensor =
        std::get<SparseTensor>(files.operands[*files.sparseOperand]->tensor);
    problem.tensor = &*tensor;
  }

  SPTTN_TRY_ASSIGN(Plan plan, isFile()
                                  ? Plan::fromMLIR(text, source, problem.tensor,
                                                   problem.sizes, options)
                                  : Plan::search(problem, options));
  const KernelSignature &signature = plan.getSignature();
  SPTTN_TRY(signature.checkStaticSizes(problem.sizes));
  problem.sizes.insert(signature.staticSizes.begin(),
                       signature.staticSizes.end());
  return PlannedContraction{plan, tensor, problem.sizes};
}

OperandFlags::OperandFlags(cl::SubCommand &subCommand)
    : words(cl::Positional, cl::OneOrMore, cl::sub(subCommand),
            cl::desc("FILE|random...")),
      seed("seed", cl::sub(subCommand), cl::value_desc("N"),
           cl::desc("The seed of random operands (default: 0)")) {}

Expected<OperandSources>
OperandFlags::getSources(const Contraction &contraction) const {
  SPTTN_TRY_ASSIGN(OperandSources sources,
                   contraction.getSources({words.begin(), words.end()}));
  sources.seed = seed;
  return sources;
}
