package dev.ppl;

import java.io.Serializable;
import java.time.Duration;
import java.util.concurrent.TimeoutException;

/**
 * Holds callers until a quorum of calls has arrived, and is reusable at once.
 *
 * <p>A dead waiter's arrival is withdrawn, so lowering the quorum by one is right whether or not it
 * had arrived. Do that once per departed party: from one participant's exit handler or by {@link
 * #enlist()}, never both.
 */
public interface Barrier extends Element {
  /** Arrives, waits for the quorum, and returns the number of the round, from 0. */
  long await() throws InterruptedException;

  /** Like {@link #await()}; on time-out the arrival is withdrawn. */
  long await(Duration timeout) throws InterruptedException, TimeoutException;

  /** Sets the quorum, at least 1. With waiters it is {@code ELEMENT_IN_USE}. */
  void setQuorum(int quorum);

  /**
   * Adds to the quorum at any time, and concludes the round if enough are waiting. A result below 1
   * is a bad argument.
   */
  void adjustQuorum(int amount);

  /** Has the quorum drop by one, but not below 1, when this participant departs. Idempotent. */
  void enlist();

  /** Returns a snapshot. */
  State read();

  /**
   * A barrier at one moment.
   *
   * @param quorum the calls that conclude a round
   * @param waiters the calls that have arrived in this round
   */
  record State(int quorum, int waiters) implements Serializable {}
}
