//===- run-kernel.c - Compiles and runs a kernel through the C API --------===//

#include "spttn-c/Kernel.h"

#include <stdio.h>
#include <stdlib.h>

static void die(MlirStringRef message, void *userData) {
  fprintf(stderr, "error: %.*s\n", (int)message.length, message.data);
  exit(1);
}

int main(void) {
  // Three entries of a 2 x 2 x 2 tensor: a row of coordinates for each mode.
  const int64_t shape[] = {2, 2, 2};
  const int64_t coordinates[] = {0, 1, 1, 0, 0, 1, 1, 0, 1};
  const double values[] = {1, 2, 3};
  double b[] = {1, 2, 3, 4}, c[] = {5, 6, 7, 8}, a[4];

  SpttnTensor operands[] = {
      spttnTensorCreateSparse(SpttnF64, 3, shape, 3, coordinates, values, die,
                              NULL),
      spttnTensorCreateDense(SpttnF64, 2, shape, NULL, b, die, NULL),
      spttnTensorCreateDense(SpttnF64, 2, shape, NULL, c, die, NULL)};
  SpttnTensor out =
      spttnTensorCreateDense(SpttnF64, 2, shape, NULL, a, die, NULL);

  SpttnKernel kernel = spttnKernelCompile(
      mlirStringRefCreateFromCString("ijk,ja,ka->ia"), 3, operands,
      mlirStringRefCreateFromCString("threads=1"), die, NULL);
  spttnKernelRun(kernel, 3, operands, out, die, NULL);
  printf("%g %g\n%g %g\n", a[0], a[1], a[2], a[3]);

  spttnKernelDestroy(kernel);
  spttnTensorDestroy(out);
  for (int i = 0; i < 3; ++i)
    spttnTensorDestroy(operands[i]);
  return 0;
}
