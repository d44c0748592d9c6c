package dev.ppl.core.tasks;

import dev.ppl.core.tasks.protocol.Reply;
import org.jspecify.annotations.Nullable;

/**
 * One request on its way through a pool. The {@link Scheduler}'s monitor guards its fields until it
 * has finished.
 */
abstract class PoolTask {
  /*
   *   state      means                                    next
   *   NEW        not yet accepted                         BACKLOG; FINISHED if the pool refuses it
   *   BACKLOG    on the heap, waiting for room in a ring  PUBLISHED; FINISHED if cancelled or failed
   *   PUBLISHED  in a ring, and perhaps claimed by now    CLAIMED; BACKLOG if withdrawn; FINISHED
   *   CLAIMED    known to be with `worker`                FINISHED; BACKLOG to be run again
   *   FINISHED   with no worker and in no queue
   *
   * Only the scheduler changes the state. A worker's claim changes only the ring, and the scheduler
   * reads that when it needs to know; most tasks go from PUBLISHED straight to FINISHED.
   */
  enum State {
    NEW,
    BACKLOG,
    PUBLISHED,
    CLAIMED,
    FINISHED
  }

  static final int ANY_WORKER = -1;

  /** How long a task has to answer an interrupt before its worker is killed. */
  static final long TASK_GRACE_NANOS = 250_000_000;

  /**
   * The same for a part of a loop, map or set of cases, whose worker should stop by itself after
   * the present iteration.
   */
  static final long JOB_GRACE_NANOS = 1_000_000_000;

  /** The position that must run it, or {@link #ANY_WORKER}. */
  final int pinnedTo;

  /** The limit for the task or for each of its items, or 0. */
  final long timeoutNanos;

  /** Null once its end has been decided. */
  @Nullable RequestBytes request;

  State state = State.NEW;
  int retriesLeft;

  /** Its number in the replies, while it is PUBLISHED or CLAIMED. */
  long ticket;

  /** Where it is in its ring, while it is PUBLISHED. */
  long sequence;

  /** The task behind it in its backlog. */
  @Nullable PoolTask nextInBacklog;

  int worker;
  boolean interruptRequested;

  // How it finished: by a reply, or else by a failure, or else cancelled.
  @Nullable Reply reply;
  @Nullable Throwable failure;
  boolean succeeded;
  SharedBuffers.@Nullable Buffer resultBuffer;

  PoolTask(int pinnedTo, long timeoutNanos, int retries) {
    this.pinnedTo = pinnedTo;
    this.timeoutNanos = timeoutNanos;
    retriesLeft = retries;
  }

  /** Tells whether it is part of a loop, a map or a set of cases. */
  abstract boolean isPartOfJob();

  /** Returns the program's task, or the plan of its loop or map; null once it has finished. */
  abstract @Nullable Object work();

  long graceNanos() {
    return isPartOfJob() ? JOB_GRACE_NANOS : TASK_GRACE_NANOS;
  }
}
