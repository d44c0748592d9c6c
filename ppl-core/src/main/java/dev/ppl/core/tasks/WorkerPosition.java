package dev.ppl.core.tasks;

import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.ReplyReader;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.wait.EventCount;
import org.jspecify.annotations.Nullable;

/**
 * What the {@link Scheduler} keeps for one place in a pool, which one worker after another fills.
 * Its monitor guards the fields.
 */
final class WorkerPosition {
  /** How much longer a task that has obeyed has for its reply, which is slow in a cold JVM. */
  private static final long REPLY_NANOS = 2_000_000_000;

  final int number;
  final WorkerRecord record;
  final ReplyReader replies;
  final TaskQueue pinned;

  /** Where its worker sleeps when idle. */
  final EventCount.Channels idleChannel;

  /** The worker's reply to its settings, once that has come. */
  @Nullable Reply ready;

  /** The last task here that was told to stop, and when its time to do so is up. */
  @Nullable PoolTask stopping;

  long stopDeadline;

  /** Whether its supervisor has no worker, and wants to hear when there is work. */
  boolean awaitingWork;

  WorkerPosition(PoolMemory memory, int number, TicketTable tickets) {
    this.number = number;
    record = memory.record(number);
    replies = new ReplyReader(memory, number);
    pinned = new TaskQueue(memory.pinnedRing(number), tickets);
    idleChannel = memory.idleWorkers().channelOf(number);
  }

  /**
   * Returns how long the task that is being stopped has left, or {@link Long#MAX_VALUE} if there is
   * none.
   */
  long graceLeft() {
    if (stopping != null && stopping.state == PoolTask.State.FINISHED) {
      stopping = null;
    }
    return stopping == null
        ? Long.MAX_VALUE
        : stopDeadline + (record.hasReturned() ? REPLY_NANOS : 0) - System.nanoTime();
  }
}
