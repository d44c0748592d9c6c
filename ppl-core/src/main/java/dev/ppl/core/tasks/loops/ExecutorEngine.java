package dev.ppl.core.tasks.loops;

import java.util.concurrent.ExecutorService;

/** Runs loops and cases on any executor, be its workers threads of this JVM or other machines. */
public final class ExecutorEngine implements Engine {
  private final ExecutorService executor;
  private final int parallelism;

  /** Makes an engine that keeps up to {@code parallelism} tasks in {@code executor}. */
  public ExecutorEngine(ExecutorService executor, int parallelism) {
    this.executor = executor;
    this.parallelism = parallelism;
  }

  @Override
  public int parallelism() {
    return parallelism;
  }

  @Override
  public int piecesInFlight() {
    return ExecutorPiece.isRunningOn(executor) ? 1 : parallelism;
  }

  @Override
  public Shipment ship(Work work) {
    PortableWork portable = new PortableWork(work);
    return new Shipment() {
      @Override
      public Piece start(long first, long count, int retries, Runnable bell) {
        ExecutorPiece piece = new ExecutorPiece(executor, portable, first, count, retries, bell);
        piece.start();
        return piece;
      }

      @Override
      public void close() {
        // Each piece carries the work with it, so workers have nothing to forget.
      }
    };
  }
}
