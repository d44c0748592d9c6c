package dev.ppl.bench.torture;

import java.util.SplittableRandom;

/** Recurses until the stack overflows, and tries the operation at some depths on the way up. */
final class StackShortage implements Shortage {
  /** Attempts are up to so many frames apart, so that different calls fail at different points. */
  private static final int MOST_FRAMES_SKIPPED = 16;

  private int stride;
  private int frames;
  private int errors;

  @Override
  public int runUntilItFits(Operation operation, SplittableRandom random)
      throws InterruptedException {
    stride = 1 + random.nextInt(MOST_FRAMES_SKIPPED);
    frames = random.nextInt(stride);
    errors = 0;
    if (!descend(operation)) {
      throw new AssertionError("the operation overflows even an empty stack");
    }
    return errors;
  }

  @SuppressWarnings("InfiniteRecursion") // the overflow is the point
  private boolean descend(Operation operation) throws InterruptedException {
    try {
      if (descend(operation)) {
        return true;
      }
    } catch (StackOverflowError deepest) {
      // The way up begins here.
    }
    if (++frames % stride != 0) {
      return false;
    }
    try {
      operation.run();
      return true;
    } catch (StackOverflowError expected) {
      errors++;
      return false;
    } catch (InternalError linking) {
      // The JDK wraps an overflow that strikes while it links a lambda.
      if (!(linking.getCause() instanceof StackOverflowError)) {
        throw linking;
      }
      errors++;
      return false;
    }
  }
}
