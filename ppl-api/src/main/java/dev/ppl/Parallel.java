package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs maps, loops and cases in parallel. A {@link ProcessPool} runs them in its worker JVMs, and
 * {@link #on} runs the same code on any other executor.
 *
 * <pre>{@code
 * try (ProcessPool pool = Ppl.createPool()) {
 *   List<Integer> lengths = pool.map(List.of("a", "bb", "ccc"), String::length);
 *   double sum = pool.loop(1, 1_000_000).sum(i -> 1.0 / i);
 * }
 * }</pre>
 *
 * <p>On a pool, the functions, items and results are copied between JVMs as tasks are.
 *
 * <p><b>Memory consistency.</b> What the caller does before it starts the work
 * <i>happens-before</i> the work. What the work does for an item <i>happens-before</i> that item's
 * result is handed back.
 *
 * <p><b>After a death.</b> A worker's death fails the item, chunk or case that it was running with
 * {@link Status#WORKER_DIED}. Maps and loops can rerun it instead, with {@link
 * MapOptions#retries(int)} and {@link Loop#retries}.
 */
public interface Parallel {
  /**
   * Returns a {@code Parallel} that runs its work on an executor, which it never shuts down. On a
   * thread pool nothing is serialized. The tasks are serializable, so the executor may also span
   * machines, but a handle on shared memory or an element works only inside its own application.
   *
   * @param parallelism the most tasks to give the executor at a time
   * @throws IllegalArgumentException if {@code parallelism} is less than 1
   */
  static Parallel on(ExecutorService executor, int parallelism) {
    requireNonNull(executor, "executor");
    Arguments.atLeast("parallelism", parallelism, 1);
    return Ppl.provider().parallel(executor, parallelism);
  }

  /** Returns how many tasks can run at a time. */
  int parallelism();

  /**
   * Describes a loop from {@code from} up to, but not including, {@code toExclusive}. Nothing runs
   * until the loop is given a body.
   */
  @CheckReturnValue
  Loop loop(long from, long toExclusive);

  /** Returns a new, empty set of jobs that can wait for one another. */
  @CheckReturnValue
  Cases cases();

  /**
   * Applies a function to each item in parallel, and waits for all the results. The first failure
   * stops the other items.
   *
   * @return the results, in the items' order
   * @throws InterruptedException if the thread is interrupted; the work is stopped
   * @throws ExecutionException if an item fails. The failure is the cause, and the message names
   *     the item
   * @throws RejectedExecutionException if the pool or executor is shut down
   */
  default <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      Collection<T> items, Mapper<? super T, ? extends R> function)
      throws InterruptedException, ExecutionException {
    try (Stream<R> results = map(items.stream(), function)) {
      return results.collect(Collectors.toCollection(ArrayList::new));
    } catch (CompletionException e) {
      if (e.getCause() instanceof InterruptedException interrupt && Thread.interrupted()) {
        throw interrupt;
      }
      throw new ExecutionException(e.getMessage(), e.getCause());
    }
  }

  /**
   * Applies a function to a stream of items in parallel, and returns the results in the items'
   * order. This is {@link #map(Stream, MapOptions, Mapper)} with the default options.
   */
  @CheckReturnValue
  default <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      Stream<T> items, Mapper<? super T, ? extends R> function) {
    return map(items, MapOptions.defaults(), function);
  }

  /**
   * Applies a function to a stream of items in parallel, and returns the results in the items'
   * order unless the options say otherwise.
   *
   * <p>The result is lazy and reads only a bounded way ahead, so the items may be endless. Closing
   * it stops the work and closes {@code items}. Close it if it may not be consumed to its end:
   *
   * <pre>{@code
   * try (Stream<String> lines = Files.lines(Path.of("words.txt"));
   *     Stream<String> upper = pool.map(lines, MapOptions.defaults(), String::toUpperCase)) {
   *   upper.limit(10).forEach(System.out::println);
   * }
   * }</pre>
   *
   * <p>Failures come from the stream's terminal operation. It throws a {@link CompletionException}
   * that names the first item to fail and has the failure as its cause. If the consumer is
   * interrupted, the cause is an {@link InterruptedException}, and the interrupt status stays set.
   * If the pool or executor is shut down, it throws a {@link RejectedExecutionException}.
   */
  @CheckReturnValue
  default <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    return this.<T, R>tryMap(items, options, function).map(MapByLoops::valueOf);
  }

  /**
   * Applies a function to a stream of items in parallel, and goes on after failures. It works as
   * {@link #map(Stream, MapOptions, Mapper)} does, except that an item's failure is reported in its
   * {@link Result}. A function that cannot be serialized still fails the whole stream.
   *
   * <p>On a pool, an exception, a time-out or a worker's death fails only the item that was
   * running, and no other item runs twice. Another executor that loses a batch fails or reruns all
   * of it.
   */
  @CheckReturnValue
  default <T extends @Nullable Object, R extends @Nullable Object> Stream<Result<T, R>> tryMap(
      Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    return new MapByLoops<T, R>(this, items, options, function).stream();
  }
}
