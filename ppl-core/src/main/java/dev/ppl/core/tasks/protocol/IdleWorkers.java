package dev.ppl.core.tasks.protocol;

import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Region;

/**
 * Where workers sleep when they have no task: one channel each of an event count, shared if there
 * are more than 30.
 */
public final class IdleWorkers {
  /*
   * A new task wakes one sleeper, and whoever claims a task wakes the next if more are waiting. So a
   * burst of tasks costs the pool one system call, and the workers the rest.
   *
   * A worker may set its bit, find a task after all, and so not sleep. The pool might then choose that
   * bit instead of a real sleeper's. So a worker clears its own bit before it looks for more tasks: if
   * the pool saw the bit, the worker sees the task.
   *
   * Invariant: while a task in the shared ring is READY and a worker sleeps, some worker is about to
   *   look at the ring.
   * Death: that worker may die first, so the pool wakes all of them after every exit.
   * Progress: it may also be paused, even with a bit cleared and its sleeper not yet woken. So the
   *   pool wakes all of them now and then while tasks wait, whatever their bits say.
   */

  private final EventCount.Channels all;

  IdleWorkers(Region region, long eventCount) {
    all = new EventCount.Channels(region, eventCount, EventCount.ALL_CHANNELS);
  }

  /** Returns where a worker sleeps. */
  public EventCount.Channels channelOf(int position) {
    return new EventCount.Channels(all.memory(), all.eventCount(), EventCount.channel(position));
  }

  /** Tells whether any worker may be asleep. */
  boolean hasSleepers() {
    return all.sleepers() != 0;
  }

  /** Wakes one sleeper, if there is any. */
  public void wakeOne() {
    int sleepers = all.sleepers();
    if (sleepers != 0) {
      EventCount.wake(all.memory(), all.eventCount(), Integer.lowestOneBit(sleepers));
    }
  }

  /** Wakes every sleeper, even one whose bit a dead or paused worker has cleared. */
  public void forceWakeAll() {
    all.forceWake();
  }
}
