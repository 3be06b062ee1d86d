//===- Info.cpp - spttn info ----------------------------------------------===//

#include "ReadFlags.h"

#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/JSON.h"

#include <cmath>
#include <numeric>

using namespace spttn::runtime;
using namespace spttn::tool;

namespace {
struct Description {
  Shape shape;
  ValueType type = ValueType::F64;
  int64_t numValues = 0, numZeros = 0, numNonFinite = 0;
  /// For each mode of a sparse tensor; a fiber runs along the mode.
  std::vector<int64_t> emptySlices, fibers;
};

class InfoCommand final : public Command {
public:
  InfoCommand() : Command("info", "Describe a tensor file") {}
  Status run() override;

private:
  cl::opt<std::string> path{cl::Positional, cl::Required, cl::sub(subCommand),
                            cl::desc("FILE")};
  cl::opt<bool> json{"json", cl::sub(subCommand), cl::desc("Print JSON")};
  ReadFlags readFlags{subCommand};
};
} // namespace

static Description describeValues(Shape shape, const DenseView &values) {
  Description description;
  description.shape = std::move(shape);
  description.type = values.type;
  description.numValues = values.getNumElements();
  dispatch(values.type, [&](auto zero) {
    for (auto value : llvm::ArrayRef(static_cast<decltype(zero) *>(values.data),
                                     description.numValues)) {
      description.numZeros += value == 0;
      description.numNonFinite += !std::isfinite(value);
    }
  });
  return description;
}

/// A tree for each rotation of the modes gives exact counts: its roots are one
/// mode's slices, and the parents of its leaves are another's fibers.
static Expected<Description> describe(const SparseTensor &tensor) {
  const Shape &shape = tensor.getShape();
  Description description = describeValues(shape, tensor.getValues());
  unsigned order = tensor.getOrder();
  description.fibers.assign(order, tensor.getNumNonzeros() != 0);
  std::vector<unsigned> modes(order);
  std::iota(modes.begin(), modes.end(), 0);
  for (int64_t size : shape) {
    Format format = Format::getCompressed(modes);
    if (std::max(*llvm::max_element(shape), description.numValues) > UINT32_MAX)
      format.positionWidth = format.coordinateWidth = 64;
    SPTTN_TRY_ASSIGN(SparseStorage storage,
                     tensor.getStorage(format, tensor.getValueType()));
    const auto &levels = storage.structure->levels;
    description.emptySlices.push_back(size - levels[0].numCoordinates);
    if (order > 1)
      description.fibers[modes.back()] = levels[order - 2].numCoordinates;
    std::rotate(modes.begin(), modes.begin() + 1, modes.end());
  }
  return description;
}

static Expected<Description> describe(const DenseTensor &tensor) {
  return describeValues(tensor.getShape(), tensor.getView());
}

static void printText(const FileTensor &file, const Description &description) {
  auto print = [](const char *label, const auto &value) {
    llvm::outs() << llvm::formatv("{0,-17}{1}\n", label, value);
  };
  bool isSparse = std::holds_alternative<SparseTensor>(file.tensor);
  print("format", file.format);
  print("kind",
        concat(isSparse ? "sparse, " : "dense, ", getName(description.type)));
  print("shape", concat(formatShape(description.shape),
                        file.shapeIsInferred ? " (inferred)" : ""));
  print(isSparse ? "nonzeros" : "elements", description.numValues);
  if (isSparse)
    print("duplicates", file.numDuplicates);
  print(isSparse ? "explicit zeros" : "zeros", description.numZeros);
  print("NaN or infinite", description.numNonFinite);
  if (!isSparse)
    return;

  constexpr const char *kRow = "{0,4} {1,12} {2,13} {3,12} {4,19}\n";
  llvm::outs() << '\n'
               << llvm::formatv(kRow, "mode", "size", "empty slices", "fibers",
                                "nonzeros per fiber");
  for (auto [mode, fibers] : llvm::enumerate(description.fibers)) {
    double length = static_cast<double>(description.numValues) /
                    static_cast<double>(std::max<int64_t>(fibers, 1));
    llvm::outs() << llvm::formatv(kRow, mode + 1, description.shape[mode],
                                  description.emptySlices[mode], fibers,
                                  length);
  }
}

static void printJSON(const FileTensor &file, const Description &description) {
  bool isSparse = std::holds_alternative<SparseTensor>(file.tensor);
  llvm::json::Object object{{"format", file.format},
                            {"kind", isSparse ? "sparse" : "dense"},
                            {"type", getName(description.type)},
                            {"shape", description.shape},
                            {"zeros", description.numZeros},
                            {"non_finite", description.numNonFinite}};
  if (isSparse) {
    object["shape_is_inferred"] = file.shapeIsInferred;
    object["nonzeros"] = description.numValues;
    object["duplicates"] = file.numDuplicates;
    object["empty_slices"] = description.emptySlices;
    object["fibers"] = description.fibers;
  }
  llvm::outs() << llvm::json::Value(std::move(object)) << '\n';
}

Status InfoCommand::run() {
  SPTTN_TRY_ASSIGN(FileTensor file, readFlags.read(path));
  SPTTN_TRY_ASSIGN(
      Description description,
      std::visit([](const auto &t) { return describe(t); }, file.tensor));
  (json ? printJSON : printText)(file, description);
  return success();
}

std::unique_ptr<Command> spttn::tool::createInfoCommand() {
  return std::make_unique<InfoCommand>();
}
