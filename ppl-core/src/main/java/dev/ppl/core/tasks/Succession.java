package dev.ppl.core.tasks;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.tasks.wire.Outcome;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Keeps a slot filled: starts a worker, sees it become ready, and replaces it when it is gone. */
final class Succession {
  private static final int MAX_FAILED_STARTS = 3;

  /** A SIGKILL during start-up says little about the next start, so more of those are borne. */
  private static final int MAX_KILLED_STARTS = 10;

  private static final int KILLED_STATUS = 128 + 9;

  private final Scheduler scheduler;
  private final Slot slot;
  private final Recruiter recruiter;

  // Since a worker was last ready.
  private int failedStarts;
  private int killedStarts;

  Succession(Scheduler scheduler, Slot slot, Recruiter recruiter) {
    this.scheduler = scheduler;
    this.slot = slot;
    this.recruiter = recruiter;
  }

  /** The body of the slot's thread. */
  void run() {
    PplException reason =
        new PplException(
            Status.CLOSED,
            "the pool's workers have ended, as the pool or this JVM is shutting down");
    try {
      while (slot.worker() != null || (scheduler.needs(slot) && !Lifeline.isJvmExiting())) {
        Throwable failure = employWorker();
        if (failedStarts >= MAX_FAILED_STARTS || killedStarts >= MAX_KILLED_STARTS) {
          reason =
              new PplException(
                  Status.SPAWN_FAILED,
                  "the pool's worker failed to start "
                      + (failedStarts + killedStarts)
                      + " times in a row: "
                      + failure,
                  failure);
          recruiter.warn(
              "a pool has given up on its worker at position " + slot.position(), reason);
          return;
        }
      }
    } catch (PplException e) {
      reason = e;
    } catch (RuntimeException | Error e) {
      reason = new PplException(Status.SPAWN_FAILED, "the pool cannot replace its worker: " + e, e);
    } finally {
      scheduler.end(slot, reason);
    }
  }

  /** Goes through one worker's life, and returns why it never became ready, if so. */
  private @Nullable Throwable employWorker() {
    Worker worker = slot.worker();
    if (worker == null) {
      try {
        worker = recruiter.recruit(1).get(0);
      } catch (PplException e) {
        if (e.status() == Status.CLOSED) {
          throw e;
        }
        failedStarts++;
        return e;
      }
      slot.fill(worker);
    }
    try {
      worker.onExit(slot::alert);
      return greetAndServe(worker);
    } finally {
      slot.fill(null);
      worker.dismiss();
    }
  }

  private @Nullable Throwable greetAndServe(Worker worker) {
    worker.begin(recruiter.greeting());
    ByteBuffer reply = null;
    while (reply == null) {
      if (!scheduler.needs(slot)) {
        return null;
      } else if (worker.hasExited()) {
        if (worker.exit().status().orElse(0) == KILLED_STATUS) {
          killedStarts++;
        } else {
          failedStarts++;
        }
        return new PplException(Status.WORKER_DIED, worker.obituary() + ", before it was ready");
      }
      reply = slot.alarm().advance(worker, Long.MAX_VALUE);
    }
    Throwable failure = Outcome.decode(reply, recruiter.replyLoader()).failure();
    if (failure != null) {
      failedStarts++;
      return failure;
    }
    failedStarts = 0;
    killedStarts = 0;
    slot.serve(worker);
    return null;
  }
}
