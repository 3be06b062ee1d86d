//===- BLASThreshold.h - When OpenBLAS beats generated code -----*- C++ -*-===//

#ifndef SPTTN_CONVERSION_BLASTHRESHOLD_H
#define SPTTN_CONVERSION_BLASTHRESHOLD_H

#include <cstdint>

namespace spttn {

/// Whether `gemm` computes `out[m, n] += lhs[m, k] * rhs[k, n]` faster than
/// generated vector code does. A negative size is one known only at run time.
///
/// OpenBLAS copies its operands into blocks that fit the cache. That pays in a
/// large product with a long sum, and sooner if `rhs` is stored transposed, so
/// that our vectors cannot run along `n`. The other routines reuse too little
/// to gain.
constexpr bool isBLASFaster(int64_t m, int64_t n, int64_t k,
                            bool isRhsTransposed) {
  constexpr double kMinVolume = 1 << 22;
  return m >= 16 && n >= 32 && k >= (isRhsTransposed ? 32 : 128) &&
         static_cast<double>(m) * static_cast<double>(n) *
                 static_cast<double>(k) >=
             kMinVolume;
}

} // namespace spttn

#endif // SPTTN_CONVERSION_BLASTHRESHOLD_H
