package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Something that runs parallel maps, loops and cases: a {@link ProcessPool}, or any executor. */
public interface Parallel {
  /**
   * Runs maps, loops and cases on {@code executor}, with up to {@code parallelism} tasks at a time.
   * The tasks are serializable, so the executor may span machines; shared handles do not leave
   * theirs.
   */
  static Parallel on(ExecutorService executor, int parallelism) {
    requireNonNull(executor, "executor");
    Arguments.atLeast("parallelism", parallelism, 1);
    return Ppl.provider().parallel(executor, parallelism);
  }

  /** Returns how many tasks can run at a time. */
  int parallelism();

  /** Describes a loop over {@code from} up to, but not including, {@code toExclusive}. */
  @CheckReturnValue
  Loop loop(long from, long toExclusive);

  /** Returns a new, empty set of cases. */
  @CheckReturnValue
  Cases cases();

  /**
   * Applies a function to each item in parallel, and returns the results in the items' order.
   *
   * <pre>{@code
   * List<Long> sizes = pool.map(files, file -> Files.size(file));
   * }</pre>
   *
   * @throws ExecutionException at the first failure, which is its cause; the message names the item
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

  /** Like {@link #map(Stream, MapOptions, Mapper)}, with the default options. */
  @CheckReturnValue
  default <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      Stream<T> items, Mapper<? super T, ? extends R> function) {
    return map(items, MapOptions.defaults(), function);
  }

  /**
   * Returns the results of a function for a stream of items, in the items' order.
   *
   * <p>The stream is lazy and reads only a bounded way ahead, so the items may be endless. Closing
   * it stops the work and closes {@code items}. It throws a {@link CompletionException} that names
   * the first item to fail, or one whose cause is an {@link InterruptedException} if its consumer
   * is interrupted.
   */
  @CheckReturnValue
  default <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    return this.<T, R>tryMap(items, options, function).map(MapByLoops::valueOf);
  }

  /**
   * Like {@link #map(Stream, MapOptions, Mapper)}, but a failure is that item's result, and the
   * work goes on.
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
