package dev.ppl;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * One object in a JVM of its own, such as a native library that is not thread-safe or that crashes.
 * Calls run one at a time, in order, on one thread.
 *
 * <pre>{@code
 * try (Actor<Parser> parser = Ppl.createActor(() -> new Parser(grammar))) {
 *   Tree tree = parser.call(p -> p.parse(text)).get();
 * }
 * }</pre>
 *
 * <p>After a death or a time-out the object is gone, so every call fails with {@code WORKER_DIED}
 * until {@link #restart}: it never starts over unnoticed. Values cross as they do in a {@link
 * ProcessPool}.
 *
 * @param <T> the type of the object, which need not be serializable
 */
public interface Actor<T> extends AutoCloseable {
  /** Queues a call of the object. */
  <R extends @Nullable Object> CompletableFuture<R> call(Mapper<? super T, ? extends R> action);

  /** Queues a call with a time-out. It is never rerun, whatever the options say. */
  <R extends @Nullable Object> CompletableFuture<R> call(
      TaskOptions options, Mapper<? super T, ? extends R> action);

  /**
   * Returns a proxy whose methods call the object and wait for the result. The object's exceptions
   * arrive as themselves. The methods of {@link Object} are the proxy's own.
   *
   * @param type an interface that the object implements
   */
  <I> I proxy(Class<I> type);

  /** Returns the process in which the object lives, or last lived. */
  Participant participant();

  /**
   * Makes the object anew in a new JVM. If the old one still runs, it is ended and its calls are
   * cancelled.
   *
   * @throws ExecutionException if the factory throws, or the JVM cannot start
   */
  void restart() throws InterruptedException, ExecutionException;

  /**
   * Finishes the queued calls, closes the object if it is {@link AutoCloseable}, and ends its JVM.
   */
  @Override
  void close();
}
