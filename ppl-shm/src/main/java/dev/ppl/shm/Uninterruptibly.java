package dev.ppl.shm;

import java.util.concurrent.locks.LockSupport;

/** Waits that an interrupt must not end. The interrupt stays pending for the caller's next wait. */
public final class Uninterruptibly {
  /** A blocking call that can be repeated after an interrupt. */
  public interface BlockingCall<T, X extends Exception> {
    /** Blocks, and returns a result. */
    T call() throws InterruptedException, X;
  }

  private static final long POLL_NANOS = 50_000;

  private Uninterruptibly() {}

  /** Repeats a call until it ends without an interrupt. A timed call should use a deadline. */
  public static <T, X extends Exception> T call(BlockingCall<T, X> call) throws X {
    boolean interrupted = Thread.interrupted();
    try {
      while (true) {
        try {
          return call.call();
        } catch (InterruptedException deferred) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Parks for at most a time. A plain park would return at once while an interrupt is pending. */
  public static void park(long nanos) {
    boolean interrupted = Thread.interrupted();
    if (interrupted) {
      // An interrupt also unparks, even the one below, and clearing the flag leaves that permit.
      LockSupport.parkNanos(1);
    }
    LockSupport.parkNanos(nanos);
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Parks between two checks of a condition that another thread is about to make true. */
  public static void parkBriefly() {
    park(POLL_NANOS);
  }
}
