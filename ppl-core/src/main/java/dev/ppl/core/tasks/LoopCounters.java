package dev.ppl.core.tasks;

import dev.ppl.core.tasks.protocol.LoopCounter;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.wait.Waiters;
import org.jspecify.annotations.Nullable;

/**
 * Lends a pool's {@link LoopCounter}s to loops. A counter is free once its last job is unused, so
 * there is no giving back that an Error could prevent.
 */
final class LoopCounters {
  /** An Error may cost the wake-up, so a loop that waits for a counter also looks this often. */
  private static final long POLL_NANOS = 100_000_000;

  private final PoolMemory memory;
  private final CallerWaits callers;
  private final @Nullable PoolJob[] jobs = new PoolJob[LoopCounter.COUNT];
  private final Waiters waiters = new Waiters();

  LoopCounters(PoolMemory memory, CallerWaits callers) {
    this.memory = memory;
    this.callers = callers;
  }

  /** Returns a counter that is the job's until that is unused, waiting for one if need be. */
  LoopCounter take(PoolJob job) throws InterruptedException {
    int number = tryTake(job);
    while (number < 0) {
      callers.parkOnce(waiters, () -> firstFree() >= 0, POLL_NANOS);
      Waiters.checkInterruptAndSignals();
      number = tryTake(job);
    }
    LoopCounter counter = memory.counter(number);
    counter.reset();
    return counter;
  }

  private synchronized int tryTake(PoolJob job) {
    int number = firstFree();
    if (number >= 0) {
      jobs[number] = job;
    }
    return number;
  }

  private synchronized int firstFree() {
    for (int number = 0; number < jobs.length; number++) {
      PoolJob job = jobs[number];
      if (job == null || job.isUnused()) {
        return number;
      }
    }
    return -1;
  }

  /** Forgets a job that is unused, whose plan may be large, and wakes the loops that wait. */
  void onUnused(PoolJob job) {
    synchronized (this) {
      for (int number = 0; number < jobs.length; number++) {
        if (job.equals(jobs[number])) {
          jobs[number] = null;
          break;
        }
      }
    }
    waiters.wakeAll();
  }
}
