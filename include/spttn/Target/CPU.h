//===- CPU.h - What the compiler knows of a processor -----------*- C++ -*-===//

#ifndef SPTTN_TARGET_CPU_H
#define SPTTN_TARGET_CPU_H

#include <optional>
#include <string>
#include <string_view>

namespace spttn {

/// A processor to generate code for.
struct CPU {
  /// The name, target triple and feature list, as LLVM spells them.
  std::string name, triple, features;
  /// The width and number of the widest fixed-length vector registers.
  unsigned vectorBytes = 16;
  unsigned vectorRegisters = 16;
  /// Whether one instruction loads or stores a chosen part of a vector.
  bool hasMaskedMemoryAccess = false;
};

/// Describes the x86-64 or AArch64 processor that clang's `-march` or `-mcpu`
/// calls `name`, such as "x86-64-v3", "znver4" or "neoverse-v2", or the host
/// if `name` is empty or "native". Gives nothing for any other name.
std::optional<CPU> describeCPU(std::string_view name = {});

/// The message for a name that `describeCPU` does not know.
std::string describeUnknownCPU(std::string_view name);

} // namespace spttn

#endif // SPTTN_TARGET_CPU_H
