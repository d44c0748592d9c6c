package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.function.BinaryOperator;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * An immutable description of a parallel loop. Chunks of iterations are handed out as workers
 * become free. A failure stops the other chunks promptly, and is the cause of the {@link
 * ExecutionException}. A body may itself run a loop or a pool.
 */
public interface Loop {
  /**
   * Returns a copy with this step (default 1, not 0). A negative step descends; a range that runs
   * against its step is empty.
   */
  @CheckReturnValue
  Loop step(long step);

  /** Returns a copy with this many iterations in a chunk. The default depends only on the range. */
  @CheckReturnValue
  Loop chunk(long iterations);

  /** Returns a copy that runs at most {@code count} chunks at a time. */
  @CheckReturnValue
  Loop maxWorkers(int count);

  /**
   * Returns a copy that reruns a chunk up to {@code count} times (default 0) after its worker's
   * death, never after an exception.
   */
  @CheckReturnValue
  Loop retries(int count);

  /**
   * Returns a copy that reports the total of finished iterations after each chunk, on the calling
   * thread.
   */
  @CheckReturnValue
  Loop onProgress(LongConsumer iterationsDone);

  /** Runs {@code body} for every index. */
  void forEach(Body body) throws InterruptedException, ExecutionException;

  /**
   * Runs {@code body} once for every chunk, for work that is cheaper in bulk, such as a native call
   * over a slice of an array. A chunk that is stopped is interrupted.
   *
   * @throws IllegalStateException if the step is not 1
   */
  default void forEachRange(RangeBody body) throws InterruptedException, ExecutionException {
    forEach(index -> body.run(index, index + 1));
  }

  /**
   * Adds up the terms. Chunks combine in index order, so the sum is the same for any number of
   * workers.
   */
  double sum(Term term) throws InterruptedException, ExecutionException;

  /**
   * Folds each chunk in a worker, and combines the chunks in index order in the caller.
   *
   * @param first makes a chunk's starting value, once per attempt at the chunk; for an empty range
   *     its value is the result
   * @param every adds one iteration to a chunk's value
   * @param last combines the value of the chunks so far with that of the next
   */
  <A extends @Nullable Object> A reduce(Task<A> first, Step<A> every, BinaryOperator<A> last)
      throws InterruptedException, ExecutionException;

  /** Returns some index at which the condition holds, and stops the other chunks promptly. */
  OptionalLong findAny(Condition condition) throws InterruptedException, ExecutionException;

  /** One iteration of {@link #forEach}. */
  @FunctionalInterface
  interface Body extends Serializable {
    /** Runs the iteration. */
    void run(long index) throws Exception;
  }

  /** One chunk of {@link #forEachRange}. */
  @FunctionalInterface
  interface RangeBody extends Serializable {
    /** Runs the iterations from {@code from} up to, but not including, {@code toExclusive}. */
    void run(long from, long toExclusive) throws Exception;
  }

  /** One term of {@link #sum}. */
  @FunctionalInterface
  interface Term extends Serializable {
    /** Returns the term. */
    double at(long index) throws Exception;
  }

  /**
   * One iteration of {@link #reduce}.
   *
   * @param <A> the type of the value being built
   */
  @FunctionalInterface
  interface Step<A extends @Nullable Object> extends Serializable {
    /** Returns {@code partial} with this iteration added; it may change and return its argument. */
    A add(A partial, long index) throws Exception;
  }

  /** The test of {@link #findAny}. */
  @FunctionalInterface
  interface Condition extends Serializable {
    /** Tells whether the index is one that is sought. */
    boolean holds(long index) throws Exception;
  }
}
