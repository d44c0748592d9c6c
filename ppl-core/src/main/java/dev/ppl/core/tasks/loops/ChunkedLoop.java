package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Loop;
import dev.ppl.PplException;
import dev.ppl.Task;
import dev.ppl.core.wait.Waiters;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.locks.Condition;
import java.util.function.BinaryOperator;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A loop as its caller sees it. The caller holds only the results that wait for an earlier one, and
 * keeps the workers from running far ahead, so its memory does not depend on the range.
 */
record ChunkedLoop(
    Engine engine,
    Range range,
    long chunkSize,
    int workerLimit,
    int retryLimit,
    @Nullable LongConsumer progress)
    implements Loop {
  private static final long DEFAULT_CHUNK = 0;

  /** How far a reduction may run ahead of its slowest chunk, unless there are very many workers. */
  private static final int REDUCED_CHUNKS_AHEAD = 256;

  /** The same for other loops, whose chunks return at most a number. */
  private static final int CHUNKS_AHEAD = 4096;

  ChunkedLoop(Engine engine, long from, long toExclusive) {
    this(engine, new Range(from, toExclusive, 1), DEFAULT_CHUNK, Integer.MAX_VALUE, 0, null);
  }

  @Override
  public Loop step(long step) {
    if (step == 0) {
      throw new IllegalArgumentException("a loop's step is 0; it must be positive or negative");
    }
    Range stepped = new Range(range.from(), range.toExclusive(), step);
    return new ChunkedLoop(engine, stepped, chunkSize, workerLimit, retryLimit, progress);
  }

  @Override
  public Loop chunk(long iterations) {
    checkAtLeast("chunk", iterations, 1);
    return new ChunkedLoop(engine, range, iterations, workerLimit, retryLimit, progress);
  }

  @Override
  public Loop maxWorkers(int count) {
    checkAtLeast("maxWorkers", count, 1);
    return new ChunkedLoop(engine, range, chunkSize, count, retryLimit, progress);
  }

  @Override
  public Loop retries(int count) {
    checkAtLeast("retries", count, 0);
    return new ChunkedLoop(engine, range, chunkSize, workerLimit, count, progress);
  }

  @Override
  public Loop onProgress(LongConsumer iterationsDone) {
    requireNonNull(iterationsDone, "iterationsDone");
    return new ChunkedLoop(engine, range, chunkSize, workerLimit, retryLimit, iterationsDone);
  }

  @Override
  public void forEach(Body body) throws InterruptedException, ExecutionException {
    run(plan(LoopPlan.Kind.FOR_EACH, requireNonNull(body, "body"), null), null);
  }

  @Override
  public void forEachRange(RangeBody body) throws InterruptedException, ExecutionException {
    if (range.step() != 1) {
      throw new IllegalStateException(
          "forEachRange needs a step of 1, but the loop's is " + range.step() + "; use forEach");
    }
    run(plan(LoopPlan.Kind.FOR_EACH_RANGE, requireNonNull(body, "body"), null), null);
  }

  @Override
  public double sum(Term term) throws InterruptedException, ExecutionException {
    Fold<Double> fold = new Fold<>(Double::sum);
    run(plan(LoopPlan.Kind.SUM, requireNonNull(term, "term"), null), fold);
    return range.iterations() == 0 ? 0 : fold.result();
  }

  @Override
  public <A> A reduce(Task<A> first, Step<A> every, BinaryOperator<A> last)
      throws InterruptedException, ExecutionException {
    LoopPlan plan =
        plan(LoopPlan.Kind.REDUCE, requireNonNull(every, "every"), requireNonNull(first, "first"));
    Fold<A> fold = new Fold<>(requireNonNull(last, "last"));
    if (range.iterations() != 0) {
      run(plan, fold);
      return fold.result();
    }
    try {
      return first.call();
    } catch (InterruptedException e) {
      throw e;
    } catch (Exception e) {
      throw new ExecutionException(e);
    }
  }

  @Override
  public OptionalLong findAny(Condition condition) throws InterruptedException, ExecutionException {
    Object hit = run(plan(LoopPlan.Kind.FIND, requireNonNull(condition, "condition"), null), null);
    return hit == null ? OptionalLong.empty() : OptionalLong.of((Long) hit);
  }

  private LoopPlan plan(LoopPlan.Kind kind, Object body, @Nullable Task<?> first) {
    boolean byDefault = chunkSize == DEFAULT_CHUNK;
    long size = byDefault ? range.defaultChunk() : chunkSize;
    int workers = Math.min(workerLimit, engine.parallelism());
    return new LoopPlan(
        kind, body, first, range, size, byDefault, workers, retryLimit, progress != null);
  }

  /** Runs the chunks, and returns the index that ended a search. */
  @CanIgnoreReturnValue
  private @Nullable Object run(LoopPlan plan, @Nullable Fold<?> fold)
      throws InterruptedException, ExecutionException {
    Waiters.checkInterruptAndSignals();
    long iterations = range.iterations();
    if (iterations == 0) {
      return null;
    }
    long ahead =
        Math.max(
            plan.kind() == LoopPlan.Kind.REDUCE ? REDUCED_CHUNKS_AHEAD : CHUNKS_AHEAD,
            16L * plan.maxWorkers());
    long chunksDone = 0;
    long iterationsDone = 0;
    try (Engine.Hold unused = engine.hold();
        LoopRun run = start(plan)) {
      while (true) {
        long behind = fold == null ? chunksDone : fold.combined();
        LoopRun.Chunk chunk = run.next(plan.reportsChunks() ? behind + ahead : Long.MAX_VALUE);
        if (chunk == null) {
          return null;
        } else if (plan.isEndedBy(chunk.outcome())) {
          run.stopAndAwait();
          return hitOrThrow(plan, chunk);
        } else if (fold != null) {
          fold.add(chunk.number(), chunk.outcome().value());
        }
        chunksDone++;
        if (progress != null) {
          iterationsDone += plan.length(chunk.number(), iterations);
          progress.accept(iterationsDone);
        }
      }
    }
  }

  private LoopRun start(LoopPlan plan) throws InterruptedException, ExecutionException {
    try {
      return engine.startLoop(plan);
    } catch (PplException e) {
      throw new ExecutionException(e);
    }
  }

  private @Nullable Object hitOrThrow(LoopPlan plan, LoopRun.Chunk chunk)
      throws ExecutionException {
    Throwable failure = chunk.outcome().failure();
    if (failure == null) {
      return chunk.outcome().value();
    }
    String what =
        chunk.number() < 0
            ? "the loop"
            : "the chunk of "
                + plan.length(chunk.number(), range.iterations())
                + " from index "
                + plan.firstIndex(chunk.number());
    throw new ExecutionException(what + " failed: " + failure, failure);
  }

  private static void checkAtLeast(String option, long value, long least) {
    if (value < least) {
      throw new IllegalArgumentException(
          "a loop's " + option + " is " + value + "; it must be at least " + least);
    }
  }
}
