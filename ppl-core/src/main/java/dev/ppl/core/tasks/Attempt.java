package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Sees one task through on one worker: to its reply, its time-out, its stop or the worker's death.
 */
final class Attempt {
  private final Submission<?> submission;
  private final Worker worker;
  private final Alarm alarm;
  private boolean timedOut;

  Attempt(Submission<?> submission, Worker worker, Alarm alarm) {
    this.submission = submission;
    this.worker = worker;
    this.alarm = alarm;
  }

  /** Completes the future and returns true, or returns false if the task is to run again. */
  boolean run() throws InterruptedException {
    if (!worker.isAwaitingReply()) {
      worker.begin(submission.request());
    }
    ByteBuffer reply = awaitReply();
    if (timedOut) {
      // Even a task that gave up may have left a lock held; only its worker's end releases that.
      worker.kill();
      submission.completeExceptionally(
          new TimeoutException(
              "the task ran longer than "
                  + submission.options().timeout().orElseThrow()
                  + " on worker "
                  + worker.participant().index()
                  + " and was stopped"));
    } else if (reply != null) {
      submission.accept(reply);
    } else if (submission.isStopRequested()) {
      submission.cancel(false);
    } else if (submission.survivesDeath(worker.neverStarted())) {
      return false;
    } else {
      submission.completeExceptionally(
          new PplException(
              Status.WORKER_DIED,
              worker.obituary()
                  + ", while it had this task; to have such a task rerun, set retries"));
    }
    return true;
  }

  /** Returns null if the worker is dead and had not replied. */
  private @Nullable ByteBuffer awaitReply() throws InterruptedException {
    Optional<Duration> timeout = submission.options().timeout();
    long limit = timeout.isPresent() ? NANOSECONDS.convert(timeout.get()) : Long.MAX_VALUE;
    while (!worker.hasExited() && !submission.isStopRequested()) {
      long left = limit - worker.elapsed();
      ByteBuffer reply = alarm.advance(worker, Math.max(left, 0));
      if (reply != null) {
        return reply;
      } else if (left <= 0) {
        // This thread may have come late; a reply that is all there counts.
        reply = worker.lastWords();
        timedOut = reply == null;
        return timedOut ? stop() : reply;
      }
    }
    return worker.hasExited() ? worker.lastWords() : stop();
  }

  /** Interrupts the task, and kills the worker unless it replies within the grace period. */
  private @Nullable ByteBuffer stop() {
    worker.interrupt();
    long deadline = System.nanoTime() + submission.graceNanos();
    for (long left = submission.graceNanos();
        left > 0 && !worker.hasExited();
        left = deadline - System.nanoTime()) {
      ByteBuffer reply = alarm.advance(worker, left);
      if (reply != null) {
        return reply;
      }
    }
    worker.kill();
    return null;
  }
}
