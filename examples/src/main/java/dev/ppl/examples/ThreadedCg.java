package dev.ppl.examples;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;

/** NAS CG on threads that synchronize at a spinning barrier: the baseline within one JVM. */
public final class ThreadedCg {
  /** Keeps two threads' partial sums on different cache lines. */
  private static final int PADDING = 16;

  /** After this many spins a thread yields, in case there are more threads than cores. */
  private static final int SPINS = 4096;

  private final List<CgSolver> solvers = new ArrayList<>();
  private final int threads;
  private final double[][] partials;
  private final AtomicLong arrivals = new AtomicLong();

  /** Prepares a number of threads' parts. */
  public ThreadedCg(NasCg problem, CgMatrix matrix, int threads) {
    this.threads = threads;
    partials = new double[2][threads * PADDING];
    double[][] vectors = new double[5][problem.order];
    for (int rank = 0; rank < threads; rank++) {
      long from = (long) problem.order * rank / threads;
      long to = (long) problem.order * (rank + 1) / threads;
      solvers.add(new HeapCg(problem, matrix, vectors, new Rank(rank), from, to));
    }
  }

  /** Runs the benchmark on the calling thread and new ones, and returns its estimate. */
  public double estimate() throws InterruptedException, ExecutionException {
    List<FutureTask<Double>> others = new ArrayList<>();
    for (CgSolver solver : solvers.subList(1, threads)) {
      FutureTask<Double> task = new FutureTask<>(solver::estimate);
      new Thread(task).start();
      others.add(task);
    }
    double estimate = solvers.get(0).estimate();
    for (FutureTask<Double> other : others) {
      other.get();
    }
    return estimate;
  }

  private final class Rank implements CgSolver.Ranks {
    private final int rank;
    private long round;

    Rank(int rank) {
      this.rank = rank;
    }

    @Override
    public double sum(double own) {
      // Rounds alternate between two buffers, so a fast thread overwrites nothing unread.
      double[] buffer = partials[(int) round & 1];
      buffer[rank * PADDING] = own;
      await();
      double sum = 0;
      for (int other = 0; other < threads; other++) {
        sum += buffer[other * PADDING];
      }
      return sum;
    }

    @Override
    @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
    public void await() {
      long everyone = ++round * threads;
      arrivals.incrementAndGet();
      for (long spins = 0; arrivals.get() < everyone; spins++) {
        if (spins < SPINS) {
          Thread.onSpinWait();
        } else {
          Thread.yield();
        }
      }
    }
  }
}
