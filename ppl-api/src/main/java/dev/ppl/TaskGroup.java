package dev.ppl;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Tagged tasks whose results are collected as they finish.
 *
 * @param <K> the type of the tags, which stay in the caller
 * @param <T> the type of the results
 */
public interface TaskGroup<K, T extends @Nullable Object> {
  /** Queues a task and returns at once. */
  void dispatch(K tag, Task<T> task);

  /** Waits until a worker is idle, and gives it the task. */
  void schedule(K tag, Task<T> task) throws InterruptedException;

  /** Waits for a task to finish and returns it, each one once; empty when none is outstanding. */
  Optional<Finished<K, T>> awaitAny() throws InterruptedException;

  /**
   * Like {@link #awaitAny()}, with a time limit.
   *
   * @throws TimeoutException if tasks are outstanding and none finishes in time
   */
  Optional<Finished<K, T>> awaitAny(Duration timeout) throws InterruptedException, TimeoutException;

  /** Waits for every outstanding task, and returns them in the order in which they finished. */
  List<Finished<K, T>> awaitAll() throws InterruptedException;

  /**
   * A task that has finished, well or badly.
   *
   * @param <K> the type of the tag
   * @param <T> the type of the result
   * @param tag the tag that it was given
   * @param result its completed future
   */
  record Finished<K, T extends @Nullable Object>(K tag, CompletableFuture<T> result) {}
}
