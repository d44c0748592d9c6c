package dev.ppl.bench.torture;

import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Now and then fills the heap before an operation, and frees a few bytes after each failure. The
 * library's own threads meet the full heap too. No other trial can run beside this.
 */
final class HeapShortage implements Shortage {
  private static final int LARGEST_BLOCK = 1 << 15;

  /**
   * The heap stays unfilled for this many times as long as the last shortage took. Filling takes
   * many collections, and without the interval few kills would hit an operation.
   */
  private static final int INTERVAL_FACTOR = 2;

  /** Held while the heap is full. Unlike a lock's queue, waiting for a monitor needs no heap. */
  private static final Object FULL = new Object();

  private static boolean allowed;

  /** A chain of arrays, linked by their first elements. The smallest come first. */
  private Object @Nullable [] ballast;

  private long nextFilling = System.nanoTime();

  /** Says whether the heap may be filled. It is not full when this returns. */
  static void allow(boolean mayFill) {
    synchronized (FULL) {
      allowed = mayFill;
    }
  }

  @Override
  public int runUntilItFits(Operation operation, SplittableRandom random)
      throws InterruptedException {
    long start = System.nanoTime();
    if (start - nextFilling >= 0 && random.nextInt(8) == 0) {
      synchronized (FULL) {
        if (allowed) {
          try {
            fill();
            return retry(operation);
          } finally {
            ballast = null;
            long end = System.nanoTime();
            nextFilling = end + INTERVAL_FACTOR * (end - start);
          }
        }
      }
    }
    operation.run();
    return 0;
  }

  private void fill() {
    for (int length = LARGEST_BLOCK; length > 0; length /= 32) {
      try {
        while (true) {
          Object[] block = new Object[length];
          block[0] = ballast;
          ballast = block;
        }
      } catch (OutOfMemoryError trySmaller) {
        // Gaps remain.
      }
    }
  }

  private int retry(Operation operation) throws InterruptedException {
    for (int errors = 0; ; errors++) {
      try {
        operation.run();
        return errors;
      } catch (OutOfMemoryError | InternalError expected) {
        // The JDK wraps a lack of heap that strikes while it links a lambda.
        if (expected instanceof InternalError
            && !(expected.getCause() instanceof OutOfMemoryError)) {
          throw expected;
        }
        // Slowly at first, so that each of the call's allocations gets to be the one that fails.
        for (int blocks = 1 << (errors / 4); blocks > 0 && ballast != null; blocks--) {
          ballast = (Object[]) ballast[0];
        }
      }
    }
  }
}
