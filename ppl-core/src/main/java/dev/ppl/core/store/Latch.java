package dev.ppl.core.store;

import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;

/**
 * The library's own short-lived lock, called a latch as in databases: one word that names its
 * holder, or 0. Its waiters poll instead of being woken, so that releasing it is one plain store.
 */
public final class Latch {
  /** Frees a latch whose holder has died. */
  public interface StallHandler {
    /** Is called now and then while the latch stays held; true if it took it for the caller. */
    boolean onStall(long holder);
  }

  /**
   * Even a call with a time-out of zero waits this long, because a holder that is not paused is
   * about to finish.
   */
  private static final long GRACE_NANOS = 100_000_000;

  private static final AdaptiveBackoff BACKOFF = AdaptiveBackoff.forShortWaits();

  private Latch() {}

  /**
   * Takes a latch that was found held.
   *
   * @param timeoutNanos a time-out as {@link Timeouts} describes it
   * @throws LatchWaitAbortedException if that runs out, or the thread is interrupted
   */
  public static void await(
      Region memory,
      long latch,
      long owner,
      Waits waits,
      long timeoutNanos,
      StallHandler stallHandler) {
    try (Wait wait = beginWait(waits, timeoutNanos)) {
      while (true) {
        long holder = memory.getLongVolatile(latch);
        if (holder == 0
            ? memory.compareAndSetLong(latch, 0, owner)
            : wait.isStalled() && stallHandler.onStall(holder)) {
          return;
        }
        pause(wait);
      }
    }
  }

  static Wait beginWait(Waits waits, long timeoutNanos) {
    return waits.beginWithoutSignals(
        BACKOFF,
        timeoutNanos == Timeouts.UNINTERRUPTIBLE
            ? timeoutNanos
            : Math.max(timeoutNanos, GRACE_NANOS));
  }

  static void pause(Wait wait) {
    try {
      if (wait.poll()) {
        return;
      }
    } catch (InterruptedException interrupt) {
      Thread.currentThread().interrupt();
    }
    throw new LatchWaitAbortedException();
  }
}
