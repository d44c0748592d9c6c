package dev.ppl.core.tasks.loops;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.Status;

/** The library raises signals only in its own waits, so other waits look for them in between. */
public final class Waiting {
  /** The longest that a signal goes unnoticed. */
  public static final long SLICE_NANOS = MILLISECONDS.toNanos(20);

  private Waiting() {}

  /** Throws for a pending interrupt, and raises pending signals. Call it with no lock held. */
  public static void checkInterruptAndSignals() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    try {
      Ppl.checkSignals();
    } catch (PplException e) {
      // A loop on threads outlives Ppl.terminate, and a pool reports it through its futures.
      if (e.status() != Status.CLOSED || !isTerminated()) {
        throw e;
      }
    }
  }

  /** Tells the refusal of every call after {@code Ppl.terminate} from a handler's one failure. */
  private static boolean isTerminated() {
    try {
      Ppl.checkSignals();
      return false;
    } catch (PplException e) {
      if (e.status() != Status.CLOSED) {
        throw e;
      }
      return true;
    }
  }
}
