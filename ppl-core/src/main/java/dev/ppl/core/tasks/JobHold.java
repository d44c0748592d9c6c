package dev.ppl.core.tasks;

import dev.ppl.core.tasks.loops.Engine;

/** Keeps a pool that has been shut down from ending its workers in the middle of a job. */
final class JobHold implements Engine.Hold {
  private final Scheduler scheduler;
  private final Thread owner = Thread.currentThread();
  private volatile boolean ended;

  JobHold(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  boolean hasEnded() {
    return ended;
  }

  boolean isCallers() {
    return !ended && owner.equals(Thread.currentThread());
  }

  @Override
  public void close() {
    ended = true; // This much takes less stack than getting the hold did.
    scheduler.onHoldsEnded();
  }
}
