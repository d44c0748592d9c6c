package dev.ppl.bench.torture;

import java.util.SplittableRandom;

/** A way to make a call run out of something, so that the JVM throws real Errors inside it. */
interface Shortage {
  /** A call of the library that may be repeated after an Error. */
  interface Operation {
    void run() throws InterruptedException;
  }

  /**
   * Repeats an operation with a little more room each time, until it returns. Counts the Errors.
   */
  int runUntilItFits(Operation operation, SplittableRandom random) throws InterruptedException;
}
