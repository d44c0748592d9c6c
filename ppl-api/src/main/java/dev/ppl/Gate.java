package dev.ppl;

import java.time.Duration;

/**
 * A barrier whose reporting and waiting are separate calls. A gate opens when it has had its number
 * of {@linkplain #post posts} and its number of {@linkplain #await() awaits}. It then releases
 * those waiters and starts counting again. Surplus calls count toward the next opening.
 *
 * <p>With many posts and one await, a gate is a reusable count-down latch. With equal numbers, each
 * party can do other work between its report and its wait:
 *
 * <pre>{@code
 * Gate borders = Ppl.createGate("borders", 4, 4, Gate.Mode.ONCE_EACH);
 * borders.post(); // my border is written
 * compute(); // work that needs nobody else's border
 * borders.await(); // and now every border is written
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a thread does before a {@code post} or an {@code await}
 * <i>happens-before</i> the return from every {@code await} of the opening toward which that call
 * counts.
 *
 * <p><b>After a death.</b> The dead participant's awaits are withdrawn, and its posts still count.
 * The others wait for the calls that it never made, unless a signal from {@link
 * Application#abnormalExit()} ends their wait.
 *
 * @see Application#createGate
 */
public interface Gate extends Element {
  /**
   * Counts one post, and opens the gate if that was the last call missing. It does not wait for the
   * opening.
   */
  void post();

  /**
   * Counts one await, and waits until the gate opens for it.
   *
   * @throws InterruptedException if the thread is interrupted; the call no longer counts
   */
  void await() throws InterruptedException;

  /**
   * Counts one await, and waits until the gate opens for it or the time runs out.
   *
   * @return true if the gate opened; false if the time ran out, and the call no longer counts
   * @throws InterruptedException if the thread is interrupted; the call no longer counts
   */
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
