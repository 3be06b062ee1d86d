//===- OperandSources.h - Operands on a command line ------------*- C++ -*-===//

#ifndef SPTTN_RUNTIME_OPERANDSOURCES_H
#define SPTTN_RUNTIME_OPERANDSOURCES_H

#include "spttn/Runtime/Files.h"
#include "spttn/Runtime/KernelRunner.h"

namespace spttn::runtime {

/// Adds sizes written as "a=32" or "a=32,b=16".
Status parseSizes(std::string_view text, IndexSizes &sizes);

struct LoadedOperands {
  /// Views of `tensors`.
  std::vector<Operand> getOperands() const;

  std::vector<Tensor> tensors;
  unsigned sparseOperand = 0;
  /// Of every tensor.
  ValueType valueType = ValueType::F64;
  /// Of every index.
  IndexSizes sizes;
};

/// What `spttn run` and executables are told about their operands.
struct OperandSources {
  bool isRandom(size_t operand) const { return words[operand] == "random"; }
  uint64_t getSeed(size_t operand) const { return seed + operand; }

  /// Reads the files and makes the random operands. Unless `readOptions` gives
  /// a type, it is f32 if all files hold f32. With a `signature`, its type,
  /// sparse operand and sizes apply.
  Expected<LoadedOperands>
  load(const std::vector<std::string> &subscripts,
       const KernelSignature *signature = nullptr) const;

  /// The sizes from the files' `shapes`, in which random operands are null, and
  /// from `sizes`.
  Expected<IndexSizes>
  getKnownSizes(const std::vector<std::string> &subscripts,
                const std::vector<const Shape *> &shapes) const;

  /// The size of every index: the known ones, then the signature's.
  Expected<IndexSizes> resolveSizes(const std::vector<std::string> &subscripts,
                                    const std::vector<const Shape *> &shapes,
                                    const KernelSignature *signature) const;

  /// For each operand, a path or the word "random".
  std::vector<std::string> words;
  /// From `--size`.
  IndexSizes sizes;
  uint64_t seed = 0;
  ReadOptions readOptions;
};

} // namespace spttn::runtime

#endif // SPTTN_RUNTIME_OPERANDSOURCES_H
