//===- call-mttkrp.c - Calls a compiled kernel ----------------------------===//
//
//   spttn compile 'ijk,ja,ka->ia' --size a=2 -o libmttkrp.so
//   cc -I. call-mttkrp.c -L. -lmttkrp -Wl,-rpath,'$ORIGIN' -o call-mttkrp
//
//===----------------------------------------------------------------------===//

#include "libmttkrp.h"

#include <stdio.h>

int main(void) {
  const int64_t shape[] = {2, 2, 2};
  const int64_t coordinates[] = {/* i */ 0, 1,         /* j */ 0,
                                 1,         /* k */ 1, 1};
  const double values[] = {1, 2};
  double b[] = {1, 2, 3, 4}, c[] = {5, 6, 7, 8}, a[4];

  SpttnRtEntries entries = {3, shape, 2, coordinates, SpttnRtF64, values};
  SpttnRtDense factorB = {b, SpttnRtF64, 2, shape, NULL};
  SpttnRtDense factorC = {c, SpttnRtF64, 2, shape, NULL};
  SpttnRtDense result = {a, SpttnRtF64, 2, shape, NULL};

  SpttnRtSparse *tensor = NULL;
  if (spttnRtSparseCreate(entries, &tensor) ||
      mttkrp(tensor, factorB, factorC, result)) {
    fprintf(stderr, "%s\n", spttnRtGetError());
    return 1;
  }
  printf("%g %g\n%g %g\n", a[0], a[1], a[2], a[3]);
  spttnRtSparseDestroy(tensor);
  return 0;
}
