//===- probes.c - Loops that find the machine's limits --------------------===//

#include <stdint.h>

#if defined(__AVX512F__)
enum { kVectorBytes = 64 };
#elif defined(__AVX__)
enum { kVectorBytes = 32 };
#else
enum { kVectorBytes = 16 };
#endif

// The attribute keeps clang from splitting 512-bit vectors.
#define WIDE __attribute__((min_vector_width(8 * kVectorBytes)))

typedef double Vector __attribute__((vector_size(kVectorBytes)));
enum { kLanes = kVectorBytes / sizeof(double), kChains = 12, kRowLanes = 32 };

int getVectorBytes(void) { return kVectorBytes; }

WIDE static double addUp(const Vector *vectors, int count) {
  double sum = 0;
  for (int i = 0; i < count; ++i)
    for (int lane = 0; lane < kLanes; ++lane)
      sum += vectors[i][lane];
  return sum;
}

/// Does at least `flops` operations, in chains enough to hide their latency.
WIDE double multiplyAdd(int64_t flops, double factor) {
  Vector chains[kChains];
  for (int i = 0; i < kChains; ++i)
    chains[i] = (Vector){0} + i;
  for (; flops > 0; flops -= (int64_t)2 * kLanes * kChains)
#pragma clang loop unroll(full)
    for (int i = 0; i < kChains; ++i)
      chains[i] = chains[i] * factor + factor;
  return addUp(chains, kChains);
}

/// Adds up the 256-byte rows `rows[0..count)` of an aligned table.
WIDE double addRows(const Vector *table, const uint32_t *rows, int64_t count) {
  enum { kRowVectors = kRowLanes / kLanes, kAhead = 8 };
  Vector sums[kRowVectors] = {0};
  for (int64_t i = 0; i < count; ++i) {
    const Vector *row = table + (int64_t)rows[i] * kRowVectors;
    const Vector *next =
        table +
        (int64_t)rows[i + kAhead < count ? i + kAhead : i] * kRowVectors;
#pragma clang loop unroll(full)
    for (int v = 0; v < kRowVectors; ++v) {
      if (v * kVectorBytes % 64 == 0)
        __builtin_prefetch(next + v);
      sums[v] += row[v];
    }
  }
  return addUp(sums, kRowVectors);
}
