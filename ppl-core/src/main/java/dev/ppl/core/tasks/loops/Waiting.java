package dev.ppl.core.tasks.loops;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.ppl.Ppl;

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
    Ppl.checkSignals();
  }
}
