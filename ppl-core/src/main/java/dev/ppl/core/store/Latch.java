package dev.ppl.core.store;

import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.OutOfLine;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.shm.Region;

/**
 * The library's own short-lived lock, called a latch as in databases: one word that names its
 * holder, or 0. Its waiters poll instead of being woken, so that releasing it is one plain store.
 */
public final class Latch {
  /** One way of taking a latch. */
  public interface Acquirer {
    /** Tries to take a latch that was just seen free. */
    boolean tryAcquire(CallRecord call, long latch);

    /**
     * Is called now and then while the wait lasts, to free the latch if its holder has died or
     * failed. Returns true if it took the latch over.
     */
    boolean onStall(CallRecord call, long holder);

    /** Returns what names the other participant's hold that is in the way, or 0 if none is. */
    long peerInTheWay(long holder);
  }

  /** How long one holder must be in the way before it counts as paused. */
  private static final long GRACE_NANOS = 100_000_000;

  private static final AdaptiveBackoff BACKOFF = AdaptiveBackoff.forShortWaits();

  private Latch() {}

  /**
   * Takes a latch that was found held.
   *
   * <p>A time-out is there for a peer that is paused. A call that gave up merely because other
   * threads are busy would report an element as empty that is not. So the time-out counts only
   * while one hold of another participant's has been in the way for {@link #GRACE_NANOS}.
   *
   * @param timeoutNanos as {@link Timeouts} describes it
   * @throws LatchWaitAbortedException if that runs out, or the thread is interrupted
   */
  @OutOfLine
  public static void await(
      CallRecord call, Region memory, long latch, long timeoutNanos, Acquirer acquirer) {
    boolean timed = timeoutNanos != Timeouts.UNINTERRUPTIBLE && timeoutNanos != Timeouts.FOREVER;
    long start = timed ? System.nanoTime() : 0;
    long peer = 0;
    long peerSince = 0;
    try (Wait wait = call.beginLatchWait(BACKOFF, timed ? Timeouts.FOREVER : timeoutNanos)) {
      while (true) {
        long holder = memory.getLongVolatile(latch);
        if (holder == 0 && acquirer.tryAcquire(call, latch)) {
          return;
        }
        if (wait.isStalled()) {
          if (acquirer.onStall(call, holder)) {
            return;
          }
          long now = System.nanoTime();
          long inTheWay = acquirer.peerInTheWay(holder);
          if (inTheWay != peer) {
            peer = inTheWay;
            peerSince = now;
          }
          if (timed && peer != 0 && now - peerSince >= GRACE_NANOS && now - start >= timeoutNanos) {
            throw new LatchWaitAbortedException();
          }
        }
        wait.poll();
      }
    } catch (InterruptedException interrupt) {
      Thread.currentThread().interrupt();
      throw new LatchWaitAbortedException();
    }
  }
}
