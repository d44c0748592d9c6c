package dev.ppl.core.tasks;

import dev.ppl.ProcessPool;
import dev.ppl.core.launch.detect.TaskOrigin;
import dev.ppl.core.tasks.loops.LoopPlan;
import dev.ppl.core.tasks.loops.MapPlan;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.PoolStatus;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a pool's {@link PoolStatus} up to date. It samples at the {@link Keeper}'s ticks, so that a
 * task pays nothing for being shown.
 */
final class StatusPublisher {
  /** Naming a task reads its class file, which only a task that lasts is worth. */
  private static final long NAMED_AFTER_NANOS = 100_000_000;

  private final Scheduler scheduler;
  private final PoolStatus status;

  // By position, for the task that was seen there last.
  private final long[] tickets;
  private final long[] firstSeen;
  private final boolean[] described;

  StatusPublisher(Scheduler scheduler, PoolMemory memory) {
    this.scheduler = scheduler;
    status = memory.status();
    tickets = new long[memory.workers()];
    firstSeen = new long[memory.workers()];
    described = new boolean[memory.workers()];
  }

  synchronized void publish() {
    @Nullable PoolTask[] running = new PoolTask[tickets.length];
    ProcessPool.State counts = scheduler.sample(running);
    status.setCounts(counts.queued(), counts.completed(), counts.failed());
    long now = System.nanoTime();
    for (int position = 0; position < running.length; position++) {
      PoolTask task = running[position];
      long ticket = task == null ? 0 : task.ticket;
      if (ticket != tickets[position]) {
        tickets[position] = ticket;
        firstSeen[position] = now;
        described[position] = false;
        status.setTaskSince(position, task == null ? 0 : now | 1);
      } else if (task != null
          && !described[position]
          && now - firstSeen[position] >= NAMED_AFTER_NANOS) {
        described[position] = true;
        status.describeTask(position, describe(task.work()));
      }
    }
  }

  private static String describe(@Nullable Object work) {
    if (work instanceof LoopPlan loop) {
      return "loop ".concat(TaskOrigin.of(loop.body()));
    } else if (work instanceof MapPlan map) {
      return "map ".concat(TaskOrigin.of(map.function()));
    }
    return work == null ? "" : "task ".concat(TaskOrigin.of(work));
  }
}
