//===- power-method.c - Iterates kernels on MPI ranks ---------------------===//
//
// Finds the largest singular value of a sparse matrix, which is distributed
// once. The vectors stay distributed between the two kernels.
//
//   spttn compile 'ij,j->i' --mpi -o libforward.so
//   spttn compile 'ij,i->j' --mpi -o libbackward.so
//   mpicc -I. power-method.c -L. -lforward -lbackward -lm -Wl,-rpath,'$ORIGIN'
//   mpirun -n 4 ./a.out M.mtx
//
//===----------------------------------------------------------------------===//

#include "libbackward.h"
#include "libforward.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static int rank;

/// All ranks get the same status, so all of them stop here.
static void check(SpttnRtStatus status) {
  if (status == SpttnRtSuccess)
    return;
  if (rank == 0)
    fprintf(stderr, "%s\n", spttnRtGetError());
  MPI_Finalize();
  exit(1);
}

static double normalize(double *share, int64_t count) {
  double sum = 0;
  for (int64_t i = 0; i < count; ++i)
    sum += share[i] * share[i];
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  for (int64_t i = 0; i < count; ++i)
    share[i] /= sqrt(sum);
  return sqrt(sum);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  SpttnRtDistributed *matrix = NULL;
  check(spttnRtDistributedRead(MPI_COMM_WORLD, argv[1], SpttnRtF64, NULL,
                               &matrix));

  SpttnRtRange rows, columns;
  check(spttnRtDistributedGetShare(matrix, "ij", "i", &rows));
  check(spttnRtDistributedGetShare(matrix, "ij", "j", &columns));
  double *u = calloc(rows.count, sizeof(double));
  double *v = calloc(columns.count, sizeof(double));
  SpttnRtDense left = {u, SpttnRtF64, 1, &rows.count, NULL};
  SpttnRtDense right = {v, SpttnRtF64, 1, &columns.count, NULL};
  for (int64_t j = 0; j < columns.count; ++j)
    v[j] = 1;

  double value = 0;
  for (int iteration = 0; iteration < 50; ++iteration) {
    check(forward(matrix, right, left));
    normalize(u, rows.count);
    check(backward(matrix, left, right));
    value = normalize(v, columns.count);
  }
  if (rank == 0)
    printf("%.12g\n", value);

  free(u);
  free(v);
  spttnRtDistributedDestroy(matrix);
  MPI_Finalize();
  return 0;
}
