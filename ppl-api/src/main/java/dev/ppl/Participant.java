package dev.ppl;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One process's membership of an application, as another participant sees it. {@link
 * Application#spawn(int)} and {@link Application#participants()} return these.
 *
 * <pre>{@code
 * Participant child = Ppl.spawn(1, Solver.class, "input.txt").get(0);
 * Exit exit = child.waitFor();
 * if (!exit.normal()) {
 *   System.err.println("the solver failed: " + exit);
 * }
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a participant does before it departs <i>happens-before</i>
 * another learns of its {@link Exit}.
 *
 * <p><b>After a death.</b> The kernel tells who is dead, so a slow or paused process is never taken
 * for a dead one. The exit is reported only after all that the participant held has been released.
 */
public interface Participant {
  /**
   * Returns its {@linkplain Application#index() index} in the application, which is never reused.
   */
  int index();

  /** Returns its process id. */
  long pid();

  /**
   * Tells whether it has yet to depart. A paused process is alive, and one that has ended is not,
   * even if its parent has not reaped it.
   */
  boolean isAlive();

  /**
   * Returns a future that completes when it has departed and all that it held is released. The
   * future fails with {@link Status#CLOSED} if the caller leaves the application first.
   */
  CompletableFuture<Exit> onExit();

  /**
   * Waits until it has departed and all that it held is released.
   *
   * @throws InterruptedException if the thread is interrupted
   */
  Exit waitFor() throws InterruptedException;

  /**
   * Waits until it has departed or the time runs out.
   *
   * @return its exit, or empty if the time ran out
   * @throws InterruptedException if the thread is interrupted
   */
  Optional<Exit> waitFor(Duration timeout) throws InterruptedException;
}
