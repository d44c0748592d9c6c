/* Open MPI's collectives between ranks on one machine. Prints nanoseconds per call, after a warm-up.
 * Usage: mpi_peers barrier|all-reduce COUNT */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void barrier(int n) {
  for (int i = 0; i < n; i++) MPI_Barrier(MPI_COMM_WORLD);
}

static void all_reduce(int n) {
  double one = 1, sum;
  for (int i = 0; i < n; i++) MPI_Allreduce(&one, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

int main(int argc, char **argv) {
  if (argc != 3 || (strcmp(argv[1], "barrier") && strcmp(argv[1], "all-reduce"))) {
    fputs("usage: mpi_peers barrier|all-reduce COUNT\n", stderr);
    return 2;
  }
  void (*run)(int) = strcmp(argv[1], "barrier") ? all_reduce : barrier;
  int rank, n = atoi(argv[2]);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  run(n / 10);
  double start = MPI_Wtime();
  run(n);
  if (rank == 0) printf("%.1f\n", (MPI_Wtime() - start) * 1e9 / n);
  return MPI_Finalize();
}
