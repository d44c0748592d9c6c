package dev.ppl;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * One object in a JVM of its own, such as a native library that is not thread-safe or that may
 * crash. Calls run one at a time, in order, on one thread. Arguments and results are copied as they
 * are in a {@link ProcessPool}.
 *
 * <pre>{@code
 * try (Actor<StringBuilder> log = Ppl.createActor(() -> new StringBuilder())) {
 *   int length = log.call(text -> text.append("started").length()).get();
 * }
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a thread does before it makes a call <i>happens-before</i>
 * that call runs. What the call does <i>happens-before</i> the next call, and the completion of its
 * own future with its result.
 *
 * <p><b>After a death.</b> When the JVM dies or a call times out, the object is gone. Every later
 * call fails with {@link Status#WORKER_DIED} until {@link #restart}, so the object never starts
 * over unnoticed.
 *
 * @param <T> the type of the object, which need not be serializable
 * @see Application#createActor(Task)
 */
public interface Actor<T> extends AutoCloseable {
  /**
   * Queues a call of the object.
   *
   * @param action runs in the actor's JVM, with the object as its argument
   * @return a future for a copy of the result, which fails as that of a {@link ProcessPool}'s task
   *     does
   * @throws RejectedExecutionException if the actor is closed
   */
  <R extends @Nullable Object> CompletableFuture<R> call(Mapper<? super T, ? extends R> action);

  /**
   * Queues a call of the object with a time-out. The call is never rerun, whatever the options say.
   *
   * @param action runs in the actor's JVM, with the object as its argument
   * @return a future for a copy of the result, which fails as that of a {@link ProcessPool}'s task
   *     does
   * @throws IllegalArgumentException if the options name a worker's position other than 0
   * @throws RejectedExecutionException if the actor is closed
   */
  <R extends @Nullable Object> CompletableFuture<R> call(
      TaskOptions options, Mapper<? super T, ? extends R> action);

  /**
   * Returns a proxy whose methods call the object and wait for the result. They throw the object's
   * exceptions unwrapped, and a {@link PplException} with {@link Status#WORKER_DIED} once the
   * object is gone. Only a method that declares {@code InterruptedException} can be interrupted.
   * The methods of {@link Object} are the proxy's own.
   *
   * @param type an interface that the object implements
   * @throws IllegalArgumentException if {@code type} is not an interface
   */
  <I> I proxy(Class<I> type);

  /** Returns the process in which the object lives, or last lived. */
  Participant participant();

  /**
   * Makes the object anew in a new JVM, and waits for that. If the old JVM still runs, it is ended
   * first and its calls are cancelled.
   *
   * @throws InterruptedException if the thread is interrupted; the actor then needs another restart
   * @throws ExecutionException if the factory throws, or the JVM cannot start
   * @throws IllegalStateException if the actor is closed
   */
  void restart() throws InterruptedException, ExecutionException;

  /**
   * Finishes the queued calls, closes the object if it is {@link AutoCloseable}, and ends its JVM.
   */
  @Override
  void close();
}
