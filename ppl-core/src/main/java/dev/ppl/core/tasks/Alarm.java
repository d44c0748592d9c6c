package dev.ppl.core.tasks;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Wakes one thread from a park or a mailbox wait, without ever interrupting the program's own code
 * on it.
 */
final class Alarm {
  private final Thread thread;
  private boolean rung;
  private boolean waiting;

  Alarm(Thread thread) {
    this.thread = thread;
  }

  synchronized void ring() {
    rung = true;
    if (waiting) {
      thread.interrupt();
    }
    LockSupport.unpark(thread);
  }

  /**
   * Calls {@link Worker#advance}, but returns null early if the alarm rings or has rung since the
   * last call.
   */
  @Nullable ByteBuffer advance(Worker worker, long nanos) {
    try {
      return arm() ? worker.advance(Duration.ofNanos(nanos)) : null;
    } catch (InterruptedException e) {
      return null;
    } finally {
      disarm();
    }
  }

  private synchronized boolean arm() {
    waiting = !rung;
    return waiting;
  }

  private synchronized void disarm() {
    waiting = false;
    rung = false;
    Thread.interrupted();
  }
}
