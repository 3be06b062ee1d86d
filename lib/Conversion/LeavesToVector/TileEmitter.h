//===- TileEmitter.h - Emits a leaf tile by tile ----------------*- C++ -*-===//

#ifndef SPTTN_LIB_CONVERSION_LEAVESTOVECTOR_TILEEMITTER_H
#define SPTTN_LIB_CONVERSION_LEAVESTOVECTOR_TILEEMITTER_H

#include "../LoopBuilder.h"
#include "Tiling.h"

namespace mlir::spttn {

/// How the target of a leaf is read and written.
struct TargetAccess {
  /// The target counts as zero: always, or if the condition is true.
  bool isZero = false;
  Value isZeroIf;
  /// Whole vectors are stored past the cache. They must be aligned to
  /// `kStreamingAlignment`.
  bool isStreamed = false;
};

constexpr int64_t kStreamingAlignment = 16;

/// Emits vector and scf code for `leaf`, whose loops have `sizes`. With masks,
/// the end of a dynamic row is one masked vector; without, a loop of scalars.
void emitTiles(LoopBuilder &builder, const DenseLeaf &leaf,
               ArrayRef<Value> sizes, const Tiling &tiling,
               const TargetAccess &access, bool hasMasks);

} // namespace mlir::spttn

#endif // SPTTN_LIB_CONVERSION_LEAVESTOVECTOR_TILEEMITTER_H
