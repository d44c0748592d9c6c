package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One position in a pool: the worker that fills it now, and the thread that looks after it. */
final class Slot {
  /*
   * Waking a thread costs more than a small task's whole round trip. So the submitter itself sends
   * a small task to an idle worker, and a thread in get() collects the reply itself. The slot's
   * thread does all that takes longer or goes wrong. While callers are collecting, it is not woken
   * for each task: it looks once a tick for one that has been left alone.
   *
   * Invariant: only the holder of the turn talks to the worker about the current task. Callers
   * never wait for the turn, and never wait for the worker longer than COLLECT_NANOS.
   * A thread that may get signals never takes the turn, since its handler may wait for the task.
   * A future is completed before its worker is released, so a dependent action that blocks occupies
   * that one worker, as it would a thread of a thread pool.
   */
  private static final long TICK_NANOS = 500_000;
  private static final long COLLECT_NANOS = 1_000_000;

  private final Scheduler scheduler;
  private final Recruiter recruiter;
  private final int position;
  private final Thread thread;
  private final Alarm alarm;
  private final Semaphore turn = new Semaphore(1);

  private volatile @Nullable Worker worker;
  private volatile @Nullable Submission<?> current;
  private volatile boolean callersCollect;
  private volatile boolean asleep;

  /** The ticket of the latest task. */
  private volatile long latest;

  Slot(Scheduler scheduler, int position, Recruiter recruiter, @Nullable Worker first) {
    this.scheduler = scheduler;
    this.recruiter = recruiter;
    this.position = position;
    worker = first;
    thread =
        new Thread(
            () -> new Succession(scheduler, this, recruiter).run(), "ppl-pool-slot-" + position);
    thread.setDaemon(true);
    alarm = new Alarm(thread);
  }

  void start() {
    thread.start();
  }

  int position() {
    return position;
  }

  Alarm alarm() {
    return alarm;
  }

  /** Tells whether the calling thread could see a vacancy here filled, if it waited. */
  boolean mayGetWorker() {
    return thread.isAlive() && !thread.equals(Thread.currentThread()) && scheduler.needs(this);
  }

  @Nullable Worker worker() {
    return worker;
  }

  void fill(@Nullable Worker successor) {
    worker = successor;
  }

  @Nullable Submission<?> current() {
    return current;
  }

  /** Sets the current task. Called under the scheduler's lock. */
  void assign(@Nullable Submission<?> next) {
    Submission<?> previous = current;
    if (previous != null) {
      previous.slot = null;
    }
    if (next != null) {
      next.slot = this;
      latest = next.ticket;
    }
    current = next;
  }

  /** Has the slot's thread look at everything again, now. */
  void alert() {
    callersCollect = false;
    alarm.ring();
  }

  /** Has the slot's thread stop leaving tasks to their callers. */
  void hurry() {
    callersCollect = false;
    if (!thread.equals(Thread.currentThread())) {
      LockSupport.unpark(thread);
    }
  }

  /** Called by the submitter of the task that this slot has just been assigned. */
  void send(Submission<?> submission) {
    boolean sent = false;
    if (!recruiter.callerMayGetSignals() && turn.tryAcquire()) {
      boolean interrupted = Thread.interrupted();
      try {
        Worker present = worker;
        if (isCurrent(submission)
            && present != null
            && !present.isAwaitingReply()
            && present.begin(submission.request())) {
          present.offer();
          sent = present.hasRequest();
        }
      } catch (InterruptedException e) {
        interrupted = true;
      } catch (RuntimeException | Error e) {
        if (!isMailboxFailure(e)) {
          submission.cancel(true); // the caller will never see the future
          throw e;
        }
      } finally {
        turn.release();
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
    if (!sent || !callersCollect || !submission.mayBeCollected()) {
      hurry();
    } else if (asleep) {
      LockSupport.unpark(thread);
    }
  }

  /** Lets a thread that waits for a task's future try for a moment to complete that itself. */
  void collect(Submission<?> submission, long nanos) throws InterruptedException {
    if (recruiter.callerMayGetSignals()) {
      return;
    }
    callersCollect = true;
    if (!turn.tryAcquire()) {
      return;
    }
    Worker present = worker;
    ByteBuffer reply = null;
    try {
      if (isCurrent(submission) && present != null && present.hasRequest()) {
        reply = present.advance(Duration.ofNanos(Math.min(nanos, COLLECT_NANOS)));
        if (reply != null) {
          submission.accept(reply);
          scheduler.release(this, submission, present.isFit());
        }
      }
    } catch (PplException e) {
      if (!isMailboxFailure(e)) {
        throw e;
      }
    } catch (OutOfMemoryError noRoomForTheReply) {
      submission.completeExceptionally(noRoomForTheReply);
      requireNonNull(present).kill();
    } finally {
      turn.release();
      if (reply == null || !requireNonNull(present).isFit()) {
        hurry();
      }
    }
  }

  /**
   * Runs on the slot's thread, until a worker that has become ready is unfit or no longer needed.
   */
  void serve(Worker present) {
    scheduler.release(this, null, /* fit= */ true);
    long seen = 0;
    while (true) {
      Thread.interrupted(); // left by a dependent action, it would end every park
      Submission<?> submission = current;
      long ticket = latest;
      if (submission == null && (!present.isFit() || !scheduler.needs(this))) {
        if (scheduler.withdraw(this)) {
          return;
        }
      } else if (submission != null && (!callersCollect || ticket == seen)) {
        attend(submission, present);
      } else if (ticket != seen) {
        seen = ticket;
        LockSupport.parkNanos(this, TICK_NANOS);
      } else {
        asleep = true;
        if (current == null) {
          LockSupport.park(this);
        }
        asleep = false;
      }
    }
  }

  private void attend(Submission<?> submission, Worker present) {
    turn.acquireUninterruptibly();
    try {
      if (!isCurrent(submission)) {
        return;
      }
      callersCollect = false;
      if (isOver(submission, present)) {
        scheduler.release(this, submission, present.isFit());
      } else {
        scheduler.rerun(this, submission);
      }
    } finally {
      turn.release();
    }
  }

  private boolean isOver(Submission<?> submission, Worker present) {
    try {
      return new Attempt(submission, present, alarm).run();
    } catch (InterruptedException | RuntimeException | Error e) {
      // The conversation broke off at an unknown point, so the worker is of no more use.
      present.retire();
      submission.completeExceptionally(e);
      return true;
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean isCurrent(Submission<?> submission) {
    return current == submission;
  }

  /** The slot's thread will meet such a failure too, and deal with it. */
  private static boolean isMailboxFailure(Throwable thrown) {
    return thrown instanceof PplException e
        && (e.status() == Status.CLOSED || e.status() == Status.NO_SUCH_ELEMENT);
  }
}
