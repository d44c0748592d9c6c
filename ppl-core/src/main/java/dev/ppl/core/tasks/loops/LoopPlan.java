package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.Task;
import dev.ppl.core.tasks.wire.Outcome;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * All that a worker needs to run any chunk of a loop.
 *
 * @param kind which of the loop's methods was called
 * @param body its last argument that runs in a worker, whose type the kind tells
 * @param first makes a chunk's starting value, for {@link Kind#REDUCE}
 * @param range the indexes
 * @param chunkSize the iterations in every chunk but the last
 * @param defaultChunks whether the program left that size to the library
 * @param maxWorkers the chunks that may run at once
 * @param retries the reruns of a chunk whose worker died
 * @param reportsProgress whether the caller wants to hear of each chunk at once
 */
public record LoopPlan(
    Kind kind,
    Object body,
    @Nullable Task<?> first,
    Range range,
    long chunkSize,
    boolean defaultChunks,
    int maxWorkers,
    int retries,
    boolean reportsProgress)
    implements Work {
  /** The kinds of loop. */
  public enum Kind {
    FOR_EACH,
    FOR_EACH_RANGE,
    SUM,
    REDUCE,
    FIND
  }

  /**
   * The most chunks that all workers together take in one claim each: an eighth of the default
   * number of chunks.
   */
  private static final int CHUNKS_CLAIMED_AT_ONCE = 32;

  /** No loop gets this far, and a counter may overshoot it without wrapping. */
  private static final long MAX_CHUNKS = Long.MAX_VALUE / 2;

  /** Returns the number of chunks in a loop that is not empty. */
  public long chunks() {
    long chunks = Range.divideRoundingUp(range.iterations(), chunkSize);
    return Long.compareUnsigned(chunks, MAX_CHUNKS) < 0 ? chunks : MAX_CHUNKS;
  }

  /**
   * Returns the most chunks that a worker may claim at once, if they are cheap. That is one if the
   * program chose their size, or if a chunk may have to be rerun.
   */
  int chunksPerClaim() {
    return defaultChunks && retries == 0 ? Math.max(1, CHUNKS_CLAIMED_AT_ONCE / maxWorkers) : 1;
  }

  /** Tells whether neither the program nor the caller needs the chunks to begin in index order. */
  public boolean allowsAnyOrder() {
    return defaultChunks && kind != Kind.FIND && (!reportsChunks() || isPlainSum());
  }

  /** Tells whether the caller must hear of every chunk. */
  public boolean reportsChunks() {
    return hasValues() || reportsProgress || retries > 0;
  }

  /** Tells whether the caller needs only each chunk's sum, and only once all have ended. */
  public boolean isPlainSum() {
    return kind == Kind.SUM && !reportsProgress && retries == 0;
  }

  /** Tells whether a chunk's outcome makes the other chunks needless. */
  public boolean isEndedBy(Outcome outcome) {
    return outcome.failure() != null || (kind == Kind.FIND && outcome.value() != null);
  }

  boolean hasValues() {
    return kind == Kind.SUM || kind == Kind.REDUCE;
  }

  long firstIndex(long chunk) {
    return range.index(chunk * chunkSize);
  }

  /** Returns the length of a chunk, given the loop's {@link Range#iterations}. */
  long length(long chunk, long iterations) {
    long left = iterations - chunk * chunkSize;
    return Long.compareUnsigned(left, chunkSize) < 0 ? left : chunkSize;
  }

  @Override
  public List<Outcome> run(List<Outcome> inputs, BooleanSupplier stopped) {
    return List.of(
        new ChunkRunner(this, /* keepsSums= */ false)
            .run((Long) requireNonNull(inputs.get(0).value()), stopped));
  }
}
