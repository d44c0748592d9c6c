package dev.ppl;

import java.io.Serializable;
import java.time.Duration;
import java.util.concurrent.TimeoutException;

/**
 * Holds the threads that call {@link #await()} until a number of calls, the <i>quorum</i>, has
 * arrived. That ends a <i>round</i>, and the barrier is ready for the next one at once. The quorum
 * counts calls and not processes, and can change. For a fixed group whose members should fail
 * together, use a {@link Team}.
 *
 * <pre>{@code
 * Barrier step = Ppl.createBarrier("step", 4); // in each of four participants
 * step.enlist(); // the others go on without this one if it dies
 * for (int round = 0; round < 100; round++) {
 *   compute();
 *   step.await();
 * }
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a thread does before it calls {@code await}
 * <i>happens-before</i> the return from every {@code await} of the same round.
 *
 * <p><b>After a death.</b> The dead participant's arrivals are withdrawn, and the others wait until
 * the quorum is lowered. Lowering it by one is right whether or not that participant had arrived.
 * Do so either with {@link #enlist()} or with {@link #adjustQuorum} in exactly one survivor, never
 * both.
 *
 * @see Application#createBarrier(String, int)
 */
public interface Barrier extends Element {
  /**
   * Arrives, and waits until the quorum has arrived.
   *
   * @return the number of the round that has ended, from 0
   * @throws InterruptedException if the thread is interrupted; its arrival is withdrawn
   * @throws PplException with {@link Status#TWO_BARRIERS} if the caller is a signal handler whose
   *     thread already waits at a barrier
   */
  long await() throws InterruptedException;

  /**
   * Arrives, and waits until the quorum has arrived or the time runs out.
   *
   * @return the number of the round that has ended, from 0
   * @throws InterruptedException if the thread is interrupted; its arrival is withdrawn
   * @throws TimeoutException if the time runs out; the arrival is withdrawn, and the others go on
   *     waiting
   * @throws PplException with {@link Status#TWO_BARRIERS} if the caller is a signal handler whose
   *     thread already waits at a barrier
   */
  long await(Duration timeout) throws InterruptedException, TimeoutException;

  /**
   * Sets the quorum while no thread waits.
   *
   * @throws IllegalArgumentException if {@code quorum} is less than 1
   * @throws PplException with {@link Status#ELEMENT_IN_USE} if any thread is waiting; {@link
   *     #adjustQuorum} works then too
   */
  void setQuorum(int quorum);

  /**
   * Adds to the quorum, even while threads wait. If they now make the quorum, the round ends.
   *
   * @param amount negative to lower the quorum
   * @throws IllegalArgumentException if the quorum would be less than 1, or overflow
   */
  void adjustQuorum(int amount);

  /**
   * Has the quorum drop by one, but not below 1, when this participant departs for any reason. It
   * does not raise the quorum now. Further calls by the same participant do nothing.
   */
  void enlist();

  /** Returns the quorum and the number of waiters at this moment. */
  State read();

  /**
   * A barrier at one moment.
   *
   * @param quorum the number of calls that ends a round
   * @param waiters the number of calls that have arrived in this round
   */
  record State(int quorum, int waiters) implements Serializable {}
}
