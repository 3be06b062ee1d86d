//===- BLASThreshold.h - When OpenBLAS beats generated code -----*- C++ -*-===//

#ifndef SPTTN_CONVERSION_BLASTHRESHOLD_H
#define SPTTN_CONVERSION_BLASTHRESHOLD_H

#include <cstdint>

namespace spttn {

/// Whether `gemm` updates an `m` x `n` matrix, summing over `k`, faster than
/// generated vector code does. A negative size is one known only at run time.
/// No other routine ever does.
constexpr bool isBLASFaster(int64_t m, int64_t n, int64_t k) {
  return m >= 256 && n >= 256 && k >= 256;
}

} // namespace spttn

#endif // SPTTN_CONVERSION_BLASTHRESHOLD_H
