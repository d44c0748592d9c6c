package dev.ppl;

import java.time.Duration;
import java.util.OptionalInt;
import java.util.concurrent.locks.Lock;

/**
 * A lock for short critical sections, which one thread of the application holds at a time. It is
 * unfair and not reentrant. A waiter spins at first, and then sleeps. For reentrancy, conditions or
 * longer sections, use a {@link Mutex}.
 *
 * <pre>{@code
 * SpinLock lock = Ppl.createSpinLock("accounts");
 * lock.seize();
 * try {
 *   if (lock.wasAbandoned()) {
 *     repair(); // the last holder died, perhaps halfway
 *   }
 *   update();
 * } finally {
 *   lock.release();
 * }
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a thread does before {@code release} <i>happens-before</i> the
 * return from the next call that seizes the lock.
 *
 * <p><b>After a death.</b> When the holder's participant departs, the lock is freed and marked
 * {@linkplain #wasAbandoned() abandoned}. A thread that ends while its participant lives on leaves
 * the lock held.
 *
 * @see Application#createSpinLock
 */
public interface SpinLock extends Element {
  /**
   * Waits until the lock is free, and takes it.
   *
   * @throws InterruptedException if the thread is interrupted
   * @throws PplException with {@link Status#DEADLOCK} if the calling thread already holds the lock
   */
  void seize() throws InterruptedException;

  /**
   * Takes the lock if it is free now.
   *
   * @return true if it took the lock
   * @throws PplException with {@link Status#DEADLOCK} if the calling thread already holds the lock
   */
  boolean trySeize();

  /**
   * Waits for the lock until the time runs out, and takes it.
   *
   * @return true if it took the lock; false if the time ran out
   * @throws InterruptedException if the thread is interrupted
   * @throws PplException with {@link Status#DEADLOCK} if the calling thread already holds the lock
   */
  boolean trySeize(Duration timeout) throws InterruptedException;

  /**
   * Releases the lock, and clears the mark that it was abandoned.
   *
   * @throws PplException with {@link Status#LOCK_NOT_HELD} if the calling thread does not hold the
   *     lock
   */
  void release();

  /**
   * Tells whether a holder departed without releasing the lock, so that what it guards may be half
   * changed. This stays true until a later holder calls {@link #release()}, so ask while holding
   * the lock.
   */
  boolean wasAbandoned();

  /** Returns the index of the participant that holds the lock, if any. */
  OptionalInt holder();

  /**
   * Returns a view of this lock as a {@link Lock}. The view is not reentrant either, throws the
   * same exceptions, and does not support {@link Lock#newCondition()}.
   */
  Lock asLock();
}
