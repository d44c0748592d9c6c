package dev.ppl;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Tagged tasks of one pool, whose results are collected in the order in which they finish.
 *
 * <pre>{@code
 * TaskGroup<String, Long> sizes = pool.group();
 * for (String name : List.of("a.txt", "b.txt")) {
 *   sizes.dispatch(name, () -> Files.size(Path.of(name)));
 * }
 * for (TaskGroup.Finished<String, Long> done : sizes.awaitAll()) {
 *   System.out.println(done.tag() + ": " + done.result().get());
 * }
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a task does <i>happens-before</i> the return from the call
 * that hands back its result.
 *
 * <p><b>After a death.</b> A task whose worker dies is handed back like any other, with a future
 * that has failed with {@link Status#WORKER_DIED}.
 *
 * @param <K> the type of the tags, which stay in the caller and need not be serializable
 * @param <T> the type of the results
 * @see ProcessPool#group()
 */
public interface TaskGroup<K, T extends @Nullable Object> {
  /**
   * Queues a task. It waits only if the pool's queue is {@linkplain PoolOptions#maxQueued(int)
   * bounded} and full.
   *
   * @throws RejectedExecutionException as for {@link ProcessPool#call(Task)}
   */
  void dispatch(K tag, Task<T> task);

  /**
   * Waits until a worker is idle, and gives it the task. This keeps a producer from running ahead
   * of the workers.
   *
   * @throws InterruptedException if the thread is interrupted; the task has not been queued
   * @throws RejectedExecutionException if the pool is shut down
   */
  void schedule(K tag, Task<T> task) throws InterruptedException;

  /**
   * Waits until a task has finished, and hands it back. Each task is handed back once.
   *
   * @return the task, or empty if every task has been handed back already
   * @throws InterruptedException if the thread is interrupted
   */
  Optional<Finished<K, T>> awaitAny() throws InterruptedException;

  /**
   * Waits until a task has finished or the time runs out, and hands the task back.
   *
   * @return the task, or empty if every task has been handed back already
   * @throws InterruptedException if the thread is interrupted
   * @throws TimeoutException if tasks are unfinished and none finishes in time; they go on running
   */
  Optional<Finished<K, T>> awaitAny(Duration timeout) throws InterruptedException, TimeoutException;

  /**
   * Waits until every task has finished, and hands back those that have not been handed back yet.
   *
   * @return the tasks in the order in which they finished
   * @throws InterruptedException if the thread is interrupted
   */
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
