package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Loop;
import dev.ppl.PplException;
import dev.ppl.Task;
import dev.ppl.core.tasks.wire.Outcome;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.function.BinaryOperator;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A loop whose caller hands out chunks as earlier ones end. It holds only the chunks in flight and
 * the results that wait for an earlier one, so its memory does not depend on the range.
 */
record ChunkedLoop(
    Engine engine,
    Range range,
    long chunkSize,
    int workerLimit,
    int retryLimit,
    LongConsumer progress)
    implements Loop {
  private static final long DEFAULT_CHUNK = 0;

  /** How far a reduction may run ahead of its slowest chunk, unless there are very many workers. */
  private static final int MIN_CHUNKS_AHEAD = 256;

  ChunkedLoop(Engine engine, long from, long toExclusive) {
    this(engine, new Range(from, toExclusive, 1), DEFAULT_CHUNK, Integer.MAX_VALUE, 0, done -> {});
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
    run(new Chunks.ForEach(requireNonNull(body, "body"), range.step()), null);
  }

  @Override
  public double sum(Term term) throws InterruptedException, ExecutionException {
    Fold<Double> fold = new Fold<>(Double::sum);
    run(new Chunks.Sum(requireNonNull(term, "term"), range.step()), fold);
    return range.iterations() == 0 ? 0 : fold.result();
  }

  @Override
  public <A> A reduce(Task<A> first, Step<A> every, BinaryOperator<A> last)
      throws InterruptedException, ExecutionException {
    Work work =
        new Chunks.Reduce<>(
            requireNonNull(first, "first"), requireNonNull(every, "every"), range.step());
    Fold<A> fold = new Fold<>(requireNonNull(last, "last"));
    if (range.iterations() != 0) {
      run(work, fold);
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
    Object hit = run(new Chunks.Find(requireNonNull(condition, "condition"), range.step()), null);
    return hit == null ? OptionalLong.empty() : OptionalLong.of((Long) hit);
  }

  private record Chunk(long number, long first, long count) {}

  /**
   * Runs the chunks. Without a fold, the first result that is not null ends the loop and is
   * returned.
   */
  @CanIgnoreReturnValue
  private @Nullable Object run(Work work, @Nullable Fold<?> fold)
      throws InterruptedException, ExecutionException {
    Waiting.checkInterruptAndSignals();
    long iterations = range.iterations();
    if (iterations == 0) {
      return null;
    }
    long size = chunkSize == DEFAULT_CHUNK ? range.defaultChunk() : chunkSize;
    int width = workerLimit < engine.parallelism() ? workerLimit : engine.piecesInFlight();
    long ahead = Math.max(MIN_CHUNKS_AHEAD, 8L * width);
    long chunks = 0;
    long started = 0;
    long done = 0;
    try (Engine.Shipment shipment = ship(work);
        Flight<Chunk> flight = new Flight<>()) {
      while (done != iterations) {
        while (started != iterations
            && flight.size() < width
            && (fold == null || chunks - fold.combined() < ahead)) {
          long left = iterations - started;
          Chunk chunk =
              new Chunk(
                  chunks++,
                  range.index(started),
                  Long.compareUnsigned(left, size) < 0 ? left : size);
          flight.start(chunk, shipment, chunk.first(), chunk.count(), retryLimit);
          started += chunk.count();
        }
        Flight.Landed<Chunk> landed = flight.next();
        Chunk chunk = landed.key();
        Outcome outcome = landed.outcome();
        if (outcome.failure() != null) {
          flight.stopAndAwait();
          throw new ExecutionException(
              "the chunk of "
                  + chunk.count()
                  + " from index "
                  + chunk.first()
                  + " failed: "
                  + outcome.failure(),
              outcome.failure());
        } else if (fold != null) {
          fold.add(chunk.number(), outcome.value());
        } else if (outcome.value() != null) {
          flight.stopAndAwait();
          return outcome.value();
        }
        done += chunk.count();
        progress.accept(done);
      }
      return null;
    }
  }

  private Engine.Shipment ship(Work work) throws ExecutionException {
    try {
      return engine.ship(work);
    } catch (PplException e) {
      throw new ExecutionException(e);
    }
  }

  private static void checkAtLeast(String option, long value, long least) {
    if (value < least) {
      throw new IllegalArgumentException(
          "a loop's " + option + " is " + value + "; it must be at least " + least);
    }
  }
}
