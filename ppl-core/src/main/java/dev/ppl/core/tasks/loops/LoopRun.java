package dev.ppl.core.tasks.loops;

import dev.ppl.core.tasks.wire.Outcome;
import org.jspecify.annotations.Nullable;

/** A loop whose chunks are being run. */
public interface LoopRun extends AutoCloseable {
  /** A chunk that has ended. Its number is negative if the loop failed between two chunks. */
  record Chunk(long number, Outcome outcome) {}

  /**
   * Waits for a chunk to end, and returns null once all have. Unless {@link
   * LoopPlan#reportsChunks}, it may leave out those that returned nothing. It may give all chunks
   * of a {@linkplain LoopPlan#isPlainSum plain sum} as chunk 0.
   *
   * @param limit the chunk before which to stop starting more, for now
   */
  @Nullable Chunk next(long limit) throws InterruptedException;

  /** Stops every chunk and waits for that, so that none writes to shared memory afterwards. */
  void stopAndAwait() throws InterruptedException;

  /** Stops every chunk without waiting. */
  @Override
  void close();
}
