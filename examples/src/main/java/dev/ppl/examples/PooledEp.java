package dev.ppl.examples;

import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.examples.NasEp.Sums;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** NAS EP as one {@code reduce}, which gets the published answer even if a worker is killed. */
public final class PooledEp {
  private final ProcessPool pool;
  private final NasEp problem;
  private final boolean kill;
  private @Nullable Participant victim;

  private PooledEp(ProcessPool pool, NasEp problem, boolean kill) {
    this.pool = pool;
    this.problem = problem;
    this.kill = kill;
  }

  public static void main(String[] args) throws InterruptedException, ExecutionException {
    Options options = new Options(args);
    NasEp problem = options.problem(NasEp.A);
    int processes = options.processes();
    boolean kill = options.flag("--kill");
    options.end();

    Verdict.print("NAS EP class %s on a pool of %d JVMs", problem, processes);
    try (ProcessPool pool = Ppl.createPool(processes)) {
      new PooledEp(pool, problem, kill).run();
    }
  }

  private void run() throws InterruptedException, ExecutionException {
    Sums sums;
    try (ProgressBar bar = new ProgressBar(problem.batches())) {
      sums =
          pool.loop(0, problem.batches())
              .retries(1) // a chunk whose worker dies is run again
              .onProgress(done -> progress(bar, done))
              .reduce(() -> Sums.ZERO, (sum, batch) -> sum.plus(NasEp.batch(batch)), Sums::plus);
    }
    if (victim != null) {
      Exit exit = victim.waitFor();
      Verdict.print("worker %d (pid %d) was %s midway", exit.index(), exit.pid(), exit.cause());
    }
    Verdict.agrees(problem, sums);
  }

  private void progress(ProgressBar bar, long done) {
    bar.show(done);
    if (kill && victim == null && done >= problem.batches() / 2) {
      victim = pool.workers().get(0);
      ProcessHandle.of(victim.pid()).ifPresent(ProcessHandle::destroyForcibly); // kill -9
    }
  }
}
