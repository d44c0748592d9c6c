package dev.ppl;

import java.time.Duration;

/**
 * Opens when it has had its number of posts and of awaits, releases those waiters, and counts anew.
 * Surplus calls count toward the next opening. With equal numbers it is a barrier whose arrival and
 * wait are apart.
 */
public interface Gate extends Element {
  /** Counts one post, without waiting. */
  void post();

  /** Counts one await, and waits for the opening. */
  void await() throws InterruptedException;

  /** Like {@link #await()}; on time-out the call is withdrawn and false returned. */
  boolean await(Duration timeout) throws InterruptedException;

  /** How one participant's repeated calls count. */
  enum Mode {
    /** Every call counts. */
    REPEATS_COUNT,
    /**
     * A participant counts once per opening as a poster and once as a waiter. A repeated call
     * counts toward a later opening.
     */
    ONCE_EACH
  }
}
