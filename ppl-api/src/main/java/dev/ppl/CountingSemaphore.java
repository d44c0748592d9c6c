package dev.ppl;

import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;

/**
 * A count of units that participants take and give back. It has two uses, which differ in what a
 * death does:
 *
 * <ul>
 *   <li>To admit a limited number of threads to something, borrow a unit with {@link #hold()}.
 *   <li>To count things that one side makes and another uses up, call {@link #increment()} and
 *       {@link #decrement()}.
 * </ul>
 *
 * <pre>{@code
 * CountingSemaphore licenses = Ppl.createSemaphore("licenses", 2);
 * try (CountingSemaphore.Permit permit = licenses.hold()) {
 *   compute(); // at most two threads of the application are here
 * }
 * }</pre>
 *
 * <p>The <i>value</i> is the number of free units. The value plus the held permits never exceeds
 * the <i>maximum</i>. A waiter spins briefly and then queues. Queued waiters get units oldest
 * first, and are not overtaken.
 *
 * <p><b>Memory consistency.</b> What a thread does before it increments or closes a permit
 * <i>happens-before</i> the return from the call that takes that unit.
 *
 * <p><b>After a death.</b> The dead participant's permits come back, each exactly once. Units that
 * it had taken by decrementing do not.
 *
 * @see Application#createSemaphore(String, int, int)
 */
public interface CountingSemaphore extends Element {
  /**
   * Waits for a unit, and takes it permanently. The unit is not given back if the caller dies; use
   * {@link #hold()} for that.
   *
   * @throws InterruptedException if the thread is interrupted
   */
  void decrement() throws InterruptedException;

  /**
   * Takes a unit permanently if one is free now.
   *
   * @return true if it took one
   */
  boolean tryDecrement();

  /**
   * Waits for a unit until the time runs out, and takes it permanently.
   *
   * @return true if it took one; false if the time ran out
   * @throws InterruptedException if the thread is interrupted
   */
  boolean tryDecrement(Duration timeout) throws InterruptedException;

  /**
   * Adds a unit, which goes to the oldest queued waiter if there is one.
   *
   * @throws PplException with {@link Status#SEMAPHORE_AT_MAXIMUM} if the value and the held permits
   *     already make the maximum
   */
  void increment();

  /**
   * Waits for a unit, and borrows it. The unit comes back exactly once: when the permit is closed,
   * or when this participant departs.
   *
   * @throws InterruptedException if the thread is interrupted
   */
  Permit hold() throws InterruptedException;

  /**
   * Waits for a unit until the time runs out, and borrows it as {@link #hold()} does.
   *
   * @return the permit, or empty if the time ran out
   * @throws InterruptedException if the thread is interrupted
   */
  Optional<Permit> tryHold(Duration timeout) throws InterruptedException;

  /**
   * Sets the maximum, and changes the value by the same amount.
   *
   * @throws IllegalArgumentException if {@code maximum} is less than 1
   * @throws PplException with {@link Status#ELEMENT_IN_USE} if the value would go below 0
   */
  void setMaximum(int maximum);

  /**
   * Adds the same amount to the maximum and to the value.
   *
   * @param amount negative to take free units away
   * @throws IllegalArgumentException if the maximum would be less than 1, or overflow
   * @throws PplException with {@link Status#ELEMENT_IN_USE} if the value would go below 0
   */
  void adjustMaximum(int amount);

  /** Returns the value, the maximum and the number of queued waiters at this moment. */
  State read();

  /**
   * A semaphore at one moment.
   *
   * @param value the free units
   * @param maximum the bound on free and held units together
   * @param waiters the calls that wait for a unit
   */
  record State(int value, int maximum, int waiters) implements Serializable {}

  /**
   * A unit borrowed by {@link CountingSemaphore#hold()}. Any thread of its participant may close
   * it.
   */
  interface Permit extends AutoCloseable {
    /** Gives the unit back. Closing it again does nothing. */
    @Override
    void close();
  }
}
