package dev.ppl.core.tasks;

import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.loops.Engine;
import dev.ppl.core.tasks.loops.Work;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.worker.Cargo;
import dev.ppl.core.tasks.worker.Request;
import org.jspecify.annotations.Nullable;

/** Runs loops and cases on a pool, sending each worker the body once. */
record PoolEngine(Scheduler scheduler, int parallelism) implements Engine {
  /** A second piece for each worker is queued, so that none waits for the caller to wake up. */
  @Override
  public int piecesInFlight() {
    return 2 * parallelism;
  }

  @Override
  public Shipment ship(Work work) {
    return new CargoShipment(scheduler, new Cargo(work));
  }

  private record CargoShipment(Scheduler scheduler, Cargo cargo) implements Shipment {
    @Override
    public Piece start(long first, long count, int retries, Runnable bell) {
      Submission<Object> submission =
          new Submission<Object>(
                  scheduler, TaskOptions.defaults().retries(retries), settled -> bell.run())
              .carrying(new Request.Part(cargo, first, count));
      scheduler.submit(submission);
      return new SubmittedPiece(submission);
    }

    @Override
    public void close() {
      cargo.release();
    }
  }

  private record SubmittedPiece(Submission<?> submission) implements Piece {
    @Override
    public @Nullable Outcome outcome() {
      return submission.outcome();
    }

    @Override
    public void stop() {
      submission.cancel(true);
    }
  }
}
