package dev.ppl;

import java.time.Duration;
import java.util.OptionalInt;
import java.util.concurrent.locks.Lock;

/**
 * A lock held by a thread. It is unfair and not reentrant; a waiter spins, then sleeps. When the
 * holder's participant departs, the next seizer gets the lock.
 */
public interface SpinLock extends Element {
  /** Waits for the lock. Seizing it twice is {@code DEADLOCK}. */
  void seize() throws InterruptedException;

  /** Takes the lock if it is free now. */
  boolean trySeize();

  /** Like {@link #seize()}; false on time-out. */
  boolean trySeize(Duration timeout) throws InterruptedException;

  /** Releases the lock. It is {@code LOCK_NOT_HELD} unless the calling thread holds it. */
  void release();

  /**
   * Tells whether a holder departed with the lock, so that what it guards may be half changed. True
   * until some holder releases it normally.
   */
  boolean wasAbandoned();

  /** Returns the index of the participant that holds the lock, if any. */
  OptionalInt holder();

  /** Returns a view as a {@link Lock}, without conditions. */
  Lock asLock();
}
