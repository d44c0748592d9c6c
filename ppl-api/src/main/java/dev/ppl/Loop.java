package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BinaryOperator;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A parallel loop over a range of {@code long} indexes. The range is cut into <i>chunks</i>, which
 * workers take as they become free. A loop is an immutable description: its setters return changed
 * copies, and each method that takes a body runs it and waits for the end.
 *
 * <pre>{@code
 * try (SharedDoubles roots = Ppl.createDoubles("roots", 1_000_000)) {
 *   pool.loop(0, roots.length()).forEach(i -> roots.set(i, Math.sqrt(i)));
 *   double evenSum = pool.loop(0, roots.length()).step(2).sum(i -> roots.get(i));
 * }
 * }</pre>
 *
 * <p>On a pool the body is copied to the workers as a {@link Task} is, so it returns its results or
 * writes them to shared memory. It may itself run a loop, or create a pool.
 *
 * <p>When an iteration fails, the other chunks are interrupted and stop after their present
 * iteration. The call then throws an {@link ExecutionException} whose cause is the failure. When
 * the caller is interrupted, the chunks are stopped too, but the call does not wait for that.
 * Running a loop on a pool or executor that is shut down throws a {@link
 * RejectedExecutionException}.
 *
 * <p><b>Memory consistency.</b> What the caller does before it runs the loop <i>happens-before</i>
 * every iteration, and every iteration <i>happens-before</i> the call's normal return. Chunks are
 * not ordered among themselves.
 *
 * <p><b>After a death.</b> A worker's death fails the loop with {@link Status#WORKER_DIED}, unless
 * {@link #retries} has its chunk run again. What the chunk wrote to shared memory stays.
 *
 * @see Parallel#loop
 */
public interface Loop {
  /**
   * Returns a copy with this step, by default 1. A negative step descends, and a range that runs
   * against its step is empty.
   *
   * @throws IllegalArgumentException if {@code step} is 0
   */
  @CheckReturnValue
  Loop step(long step);

  /**
   * Returns a copy with this many iterations in a chunk. The default is 1/256 of the iterations and
   * at most 2<sup>22</sup>, whatever the number of workers.
   *
   * @throws IllegalArgumentException if {@code iterations} is less than 1
   */
  @CheckReturnValue
  Loop chunk(long iterations);

  /**
   * Returns a copy that runs at most {@code count} chunks at a time.
   *
   * @throws IllegalArgumentException if {@code count} is less than 1
   */
  @CheckReturnValue
  Loop maxWorkers(int count);

  /**
   * Returns a copy that reruns a chunk from its start, up to this many times, after its worker's
   * death. The default is never. A chunk that throws is not rerun.
   *
   * @throws IllegalArgumentException if {@code count} is negative
   */
  @CheckReturnValue
  Loop retries(int count);

  /**
   * Returns a copy that reports the total of finished iterations after each chunk, on the calling
   * thread.
   */
  @CheckReturnValue
  Loop onProgress(LongConsumer iterationsDone);

  /**
   * Runs {@code body} for every index.
   *
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if an iteration fails
   */
  void forEach(Body body) throws InterruptedException, ExecutionException;

  /**
   * Runs {@code body} once for every chunk, for work that is cheaper in bulk, such as a native call
   * over a slice of an array. A chunk that is stopped is interrupted.
   *
   * <p>The default implementation, which the library's loops override, passes each index as a range
   * of its own and does not check the step.
   *
   * @throws IllegalStateException if the step is not 1
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if a chunk fails
   */
  default void forEachRange(RangeBody body) throws InterruptedException, ExecutionException {
    forEach(index -> body.run(index, index + 1));
  }

  /**
   * Adds up a term for every index. Chunks are added in index order, so the rounding depends on the
   * chunk size but not on the number of workers.
   *
   * @return the sum, which is 0 for an empty range
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if a term fails
   */
  double sum(Term term) throws InterruptedException, ExecutionException;

  /**
   * Folds each chunk into a value in a worker, and combines those values in index order in the
   * caller.
   *
   * <pre>{@code
   * long evens = pool.loop(0, 1000).reduce(() -> 0L, (count, i) -> count + (1 - i % 2), Long::sum);
   * }</pre>
   *
   * @param first makes a chunk's starting value, once for each attempt at the chunk. For an empty
   *     range it runs in the caller, and its value is the result
   * @param every adds one iteration to a chunk's value
   * @param last combines the value of the chunks so far with that of the next. What it throws
   *     reaches the caller unwrapped
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if {@code first} or {@code every} fails
   */
  <A extends @Nullable Object> A reduce(Task<A> first, Step<A> every, BinaryOperator<A> last)
      throws InterruptedException, ExecutionException;

  /**
   * Searches for an index at which a condition holds, and stops the other chunks when it has found
   * one.
   *
   * @return such an index, which need not be the lowest, or empty if there is none
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if the condition fails
   */
  OptionalLong findAny(Condition condition) throws InterruptedException, ExecutionException;

  /** One iteration of {@link #forEach}. */
  @FunctionalInterface
  interface Body extends Serializable {
    /**
     * Runs the iteration.
     *
     * @throws Exception to fail the loop
     */
    void run(long index) throws Exception;
  }

  /** One chunk of {@link #forEachRange}. */
  @FunctionalInterface
  interface RangeBody extends Serializable {
    /**
     * Runs the iterations from {@code from} up to, but not including, {@code toExclusive}.
     *
     * @throws Exception to fail the loop
     */
    void run(long from, long toExclusive) throws Exception;
  }

  /** One term of {@link #sum}. */
  @FunctionalInterface
  interface Term extends Serializable {
    /**
     * Returns the term.
     *
     * @throws Exception to fail the loop
     */
    double at(long index) throws Exception;
  }

  /**
   * One iteration of {@link #reduce}.
   *
   * @param <A> the type of the value being built
   */
  @FunctionalInterface
  interface Step<A extends @Nullable Object> extends Serializable {
    /**
     * Returns {@code partial} with this iteration added; it may change and return its argument.
     *
     * @throws Exception to fail the loop
     */
    A add(A partial, long index) throws Exception;
  }

  /** The test of {@link #findAny}. */
  @FunctionalInterface
  interface Condition extends Serializable {
    /**
     * Tells whether the index is one that is sought.
     *
     * @throws Exception to fail the loop
     */
    boolean holds(long index) throws Exception;
  }
}
