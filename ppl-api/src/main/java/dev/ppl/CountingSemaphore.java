package dev.ppl;

import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;

/**
 * A count of units. The value plus the held permits never exceeds the maximum. Waiters that have
 * gone to sleep are served oldest first, and are not overtaken.
 */
public interface CountingSemaphore extends Element {
  /**
   * Waits for a unit and takes it for good, as a message: it does not return if the caller dies.
   */
  void decrement() throws InterruptedException;

  /** Takes a unit if one is free now. */
  boolean tryDecrement();

  /** Like {@link #decrement()}; false on time-out. */
  boolean tryDecrement(Duration timeout) throws InterruptedException;

  /** Adds a unit. Past the maximum it is {@code SEMAPHORE_AT_MAXIMUM}. */
  void increment();

  /**
   * Waits for a unit and borrows it. It comes back exactly once, on close or the holder's death.
   */
  Permit hold() throws InterruptedException;

  /** Like {@link #hold()}; empty on time-out. */
  Optional<Permit> tryHold(Duration timeout) throws InterruptedException;

  /** Like {@link #adjustMaximum} by the difference from the present maximum. */
  void setMaximum(int maximum);

  /**
   * Moves maximum and value together. It is {@code ELEMENT_IN_USE} if the value would go below 0.
   */
  void adjustMaximum(int amount);

  /** Returns a snapshot. */
  State read();

  /**
   * A semaphore at one moment.
   *
   * @param value the free units
   * @param maximum the bound on free and held units together
   * @param waiters the calls that wait for a unit
   */
  record State(int value, int maximum, int waiters) implements Serializable {}

  /** A borrowed unit. */
  interface Permit extends AutoCloseable {
    /** Gives the unit back. Idempotent. */
    @Override
    void close();
  }
}
