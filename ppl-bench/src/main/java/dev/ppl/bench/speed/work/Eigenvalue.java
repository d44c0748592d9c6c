package dev.ppl.bench.speed.work;

import dev.ppl.Barrier;
import dev.ppl.DoubleArray;
import dev.ppl.Team;
import dev.ppl.examples.CgMatrix;
import dev.ppl.examples.CgSolver;
import dev.ppl.examples.NasCg;
import dev.ppl.examples.SharedCg;
import dev.ppl.examples.ThreadedCg;
import java.util.concurrent.ExecutionException;

/** NAS CG class A, whose one operation is the whole benchmark. */
public abstract class Eigenvalue implements Workload {
  private static final NasCg PROBLEM = NasCg.A;

  abstract double estimate() throws InterruptedException, ExecutionException;

  @Override
  public final void run(long times) throws InterruptedException, ExecutionException {
    for (long i = 0; i < times; i++) {
      double estimate = estimate();
      if (!PROBLEM.verifies(estimate)) {
        throw new IllegalStateException(estimate + " is not the published answer");
      }
    }
  }

  @Override
  public final boolean allocationCounts() {
    return false;
  }

  /** On as many threads as the size says. */
  public static final class OnThreads extends Eigenvalue {
    private final ThreadedCg threads;

    public OnThreads(Setup setup) {
      threads = new ThreadedCg(PROBLEM, new CgMatrix(PROBLEM), setup.size());
    }

    @Override
    double estimate() throws InterruptedException, ExecutionException {
      return threads.estimate();
    }
  }

  public static final class OnTeam extends Eigenvalue {
    private final CgSolver solver;

    public OnTeam(Setup setup) throws InterruptedException {
      Team team = setup.application().joinTeam("team", setup.workers());
      solver = SharedCg.on(team, PROBLEM, team.rank() == 0 ? new CgMatrix(PROBLEM) : null);
    }

    @Override
    double estimate() throws InterruptedException {
      return solver.estimate();
    }
  }

  /** With a barrier, and sums made by hand in shared memory. A team only hands the arrays out. */
  public static final class OnBarrier extends Eigenvalue implements CgSolver.Ranks {
    /** Keeps two ranks' partial sums on different cache lines. */
    private static final int PADDING = 16;

    private final int rank;
    private final int size;
    private final Barrier barrier;
    private final DoubleArray partials;
    private final CgSolver solver;
    private int buffer;

    public OnBarrier(Setup setup) throws InterruptedException {
      size = setup.workers();
      barrier = setup.application().createBarrier("step", size);
      partials = setup.application().createDoubles("partials", 2L * size * PADDING);
      try (Team team = setup.application().joinTeam("team", size)) {
        rank = team.rank();
        SharedCg.Data data =
            team.broadcast(0, rank == 0 ? SharedCg.Data.create(new CgMatrix(PROBLEM)) : null);
        long order = data.rowStart().length() - 1;
        solver = new SharedCg(PROBLEM, data, this, team.from(order), team.to(order));
      }
    }

    @Override
    double estimate() throws InterruptedException {
      return solver.estimate();
    }

    @Override
    public double sum(double own) throws InterruptedException {
      buffer ^= 1;
      partials.set((long) (buffer * size + rank) * PADDING, own);
      barrier.await();
      double sum = 0;
      for (int other = 0; other < size; other++) {
        sum += partials.get((long) (buffer * size + other) * PADDING);
      }
      return sum;
    }

    @Override
    public void await() throws InterruptedException {
      barrier.await();
    }
  }
}
