//===- Contraction.h - The contraction that a command names -----*- C++ -*-===//

#ifndef SPTTN_TOOLS_SPTTN_CONTRACTION_H
#define SPTTN_TOOLS_SPTTN_CONTRACTION_H

#include "PlanFlags.h"
#include "ReadFlags.h"
#include "spttn/Runtime/OperandSources.h"

namespace spttn::tool {

/// A plan, and the tensor and sizes that it was made for.
struct PlannedContraction {
  Plan plan;
  std::optional<runtime::SparseTensor> tensor;
  runtime::IndexSizes sizes;
};

/// The first argument, an expression or a .mlir file, with the flags that say
/// how to read its operands and how to plan it.
class Contraction {
public:
  explicit Contraction(cl::SubCommand &subCommand);

  /// An expression never ends in ".mlir".
  bool isFile() const;
  const std::string &getSource() const { return source; }
  runtime::Expected<std::string> readFile() const;

  runtime::Expected<CompileOptions> getOptions() const {
    return planFlags.getOptions();
  }
  /// `words` has a path or "random" for each operand.
  runtime::Expected<runtime::OperandSources>
  getSources(std::vector<std::string> words) const;

  /// Refuses an `output` that is the .mlir file or one of `inputs`.
  runtime::Status checkSpares(const std::string &output,
                              std::vector<std::string> inputs) const;

  /// Points into `operands`.
  Problem getProblem(const runtime::LoadedOperands &operands) const;

  /// Plans without making random operands, and leaves the sizes that nothing
  /// gives to run time. Beside a word for each operand, `words` may be empty,
  /// or just the sparse tensor's file. That is then the first operand of its
  /// order. `forAnyTensor` leaves its shape to run time too.
  runtime::Expected<PlannedContraction> plan(std::vector<std::string> words,
                                             bool forAnyTensor = false) const;

private:
  cl::opt<std::string> source;
  cl::list<std::string> sizes;
  cl::opt<runtime::ValueType> type;
  PlanFlags planFlags;
  ReadFlags readFlags;
};

/// The arguments after the contraction, and `--seed`.
class OperandFlags {
public:
  explicit OperandFlags(cl::SubCommand &subCommand);

  runtime::Expected<runtime::OperandSources>
  getSources(const Contraction &contraction) const;

private:
  cl::list<std::string> words;
  cl::opt<uint64_t> seed;
};

} // namespace spttn::tool

#endif // SPTTN_TOOLS_SPTTN_CONTRACTION_H
