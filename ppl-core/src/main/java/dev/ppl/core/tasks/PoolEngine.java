package dev.ppl.core.tasks;

import dev.ppl.Job;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.loops.Engine;
import dev.ppl.core.tasks.loops.LoopPlan;
import dev.ppl.core.tasks.loops.LoopRun;
import dev.ppl.core.tasks.loops.MapPlan;
import dev.ppl.core.tasks.loops.MapRun;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** Runs maps, loops and cases on a pool. */
final class PoolEngine implements Engine {
  private static final long BATCH_NANOS = 1_000_000;

  private final PoolRuntime pool;
  private final AtomicLong jobs = new AtomicLong();

  PoolEngine(PoolRuntime pool) {
    this.pool = pool;
  }

  @Override
  public int parallelism() {
    return pool.size();
  }

  /** A second one is queued for each worker, so that none waits for the caller to wake up. */
  @Override
  public int callsInFlight() {
    return 2 * pool.size();
  }

  @Override
  public long batchNanos() {
    return BATCH_NANOS;
  }

  @Override
  public Hold hold() {
    return pool.scheduler.hold();
  }

  @Override
  public LoopRun startLoop(LoopPlan plan) throws InterruptedException {
    PoolJob job = new PoolJob(pool, jobs.incrementAndGet(), plan, new Waiters());
    try {
      return new PoolLoopRun(pool, job, plan, pool.loopCounters.take(job));
    } catch (InterruptedException | RuntimeException | Error e) {
      job.callerGone = true;
      job.announceIfUnused();
      throw e;
    }
  }

  @Override
  public MapRun startMap(MapPlan plan, Waiters waiters) {
    return new PoolMapRun(pool, new PoolJob(pool, jobs.incrementAndGet(), plan, waiters), plan);
  }

  @Override
  public Call startCase(Job job, Waiters waiters) {
    SubmittedTask<Void> task = pool.submitter.prepare(Request.RUN, job, TaskOptions.defaults());
    CaseCall call = new CaseCall(task);
    task.setPartOfJob();
    task.setListener(
        unused -> {
          call.ended = true;
          waiters.wakeAll();
        });
    pool.submitter.submit(task);
    return call;
  }

  @Override
  public void await(Waiters waiters, BooleanSupplier condition) throws InterruptedException {
    pool.callers.await(waiters, condition, null, Timeouts.FOREVER);
  }

  @Override
  public void wake(Waiters waiters) {
    waiters.wakeAll();
    pool.memory.caller.wake();
  }

  private static final class CaseCall implements Call {
    private final SubmittedTask<Void> task;
    volatile boolean ended;

    CaseCall(SubmittedTask<Void> task) {
      this.task = task;
    }

    @Override
    public boolean hasEnded() {
      return ended;
    }

    @Override
    public Outcome outcome() {
      return task.outcome();
    }

    @Override
    public void stop() {
      task.future.cancel(true);
    }
  }
}
