package dev.ppl.core.tasks.loops;

import dev.ppl.Cases;
import dev.ppl.Loop;
import dev.ppl.Parallel;
import dev.ppl.core.tasks.wire.Outcome;
import org.jspecify.annotations.Nullable;

/** What loops and cases need from whatever runs them. */
public interface Engine extends Parallel {
  /** Returns how many pieces to keep started when every worker may be used. */
  int piecesInFlight();

  /**
   * Readies work to be run in pieces. A failure to serialize it may be thrown here or fail a piece.
   */
  Shipment ship(Work work);

  @Override
  default Loop loop(long from, long toExclusive) {
    return new ChunkedLoop(this, from, toExclusive);
  }

  @Override
  default Cases cases() {
    return new CaseGraph(this);
  }

  /** Work that workers may keep until it is closed. */
  interface Shipment extends AutoCloseable {
    /**
     * Starts a call of {@link Work#run}. Runs {@code bell}, if it can, once the piece has ended.
     */
    Piece start(long first, long count, int retries, Runnable bell);

    @Override
    void close();
  }

  /** One call of {@link Work#run}. Used by the thread that started it. */
  interface Piece {
    /** Returns null while the piece is still queued or running. */
    @Nullable Outcome outcome();

    /** Asks the piece to end soon. */
    void stop();
  }
}
