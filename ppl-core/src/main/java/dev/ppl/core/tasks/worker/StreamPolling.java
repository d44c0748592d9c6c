package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.wait.AdaptiveBackoff;
import java.util.function.BooleanSupplier;

/**
 * Has a worker take a long stream of small tasks in batches. Otherwise it keeps catching up with
 * the submitter, which then has to wake it, and often loses its core to it.
 */
final class StreamPolling implements BooleanSupplier {
  /*
   * A stream is many tasks during which no caller has waited for a result. When it finds no task in
   * a stream, a worker sleeps briefly where a new task does not wake it, but a caller that begins
   * to wait does. The sleep ends by itself, so a lost wake-up or a death needs no repair.
   */

  private static final int TASKS_TO_BEGIN = 256;

  /** Fewer for each poll suggest that every task depends on an earlier one's result. */
  private static final int TASKS_TO_GO_ON = 4;

  private static final long POLL_NANOS = 100_000;

  private final AdaptiveBackoff backoff = AdaptiveBackoff.forLongWaits();
  private final PoolMemory memory;

  private int tasksNeeded = TASKS_TO_BEGIN;
  private boolean polling;
  private long callerWaitsSeen;

  StreamPolling(PoolMemory memory) {
    this.memory = memory;
  }

  void onTask() {
    if (tasksNeeded > 0) {
      tasksNeeded--;
    }
  }

  /** For a worker that has found no task: sleeps briefly if that is in a stream, and says so. */
  boolean trySleep() throws InterruptedException {
    if (tasksNeeded > 0 && !polling) {
      return false;
    }
    long callerWaits = memory.callerWaits();
    polling = tasksNeeded == 0 && callerWaits == callerWaitsSeen;
    callerWaitsSeen = callerWaits;
    tasksNeeded = polling ? TASKS_TO_GO_ON : TASKS_TO_BEGIN;
    if (polling) {
      memory.waits().await(this, memory.pollingWorkers, backoff, POLL_NANOS);
    }
    return polling;
  }

  /** Tells whether the sleep is over early. */
  @Override
  public boolean getAsBoolean() {
    return memory.callerWaits() != callerWaitsSeen;
  }
}
