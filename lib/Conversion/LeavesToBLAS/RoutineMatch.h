//===- RoutineMatch.h - Finds the BLAS routine that fits a leaf -*- C++ -*-===//

#ifndef SPTTN_LIB_CONVERSION_LEAVESTOBLAS_ROUTINEMATCH_H
#define SPTTN_LIB_CONVERSION_LEAVESTOBLAS_ROUTINEMATCH_H

#include "mlir/Dialect/Linalg/IR/Linalg.h"

#include <limits>
#include <optional>

namespace mlir::spttn::blas {

/// The largest size or stride that CBLAS's `int` holds.
inline constexpr int64_t kMaxInt = std::numeric_limits<int32_t>::max();

/// Iteration dimensions of a leaf that every operand walks as if they were one.
/// Numbers are ShapedType::kDynamic where only the run time knows them.
struct Axis {
  /// Outermost first.
  SmallVector<unsigned, 2> dims;
  int64_t size;
  /// By operand, in elements; zero for one that does not vary along the axis.
  SmallVector<int64_t, 4> strides;
};

/// In order of preference. `out` is the leaf's output.
enum class Routine : uint8_t {
  Gemm, ///< out[m, n] += lhs[m, k] * rhs[k, n]
  Gemv, ///< out[m] += lhs[m, k] * rhs[k]
  Ger,  ///< out[m, n] += lhs[m] * rhs[n]
  Dot,  ///< out += lhs[k] * rhs[k]
  Axpy, ///< out[m] += lhs[m]
};

/// A leaf as loops around one call. The inputs other than `lhs` and `rhs` are
/// constant during a call, and their product scales it.
struct RoutineMatch {
  Routine routine;
  /// Operand numbers. `rhs` equals `lhs` for axpy.
  unsigned lhs, rhs;
  /// Those that the routine lacks have no dimensions.
  Axis m, n, k;
  SmallVector<Axis> loops;
};

/// Picks the most preferred routine, and for it the largest call. Every matrix
/// has a unit stride, the output's along `n`. Static sizes and strides are
/// valid arguments; dynamic ones remain to be checked.
std::optional<RoutineMatch> matchRoutine(linalg::GenericOp leaf);

} // namespace mlir::spttn::blas

#endif // SPTTN_LIB_CONVERSION_LEAVESTOBLAS_ROUTINEMATCH_H
