package dev.ppl.core.testing;

/** Makes an action run out of stack or heap at one point after another, until it succeeds. */
public final class Exhaustion {
  @SuppressWarnings("UnusedVariable") // it keeps the heap full
  private static Object[] hoard;

  private static Object[] crumbs;
  private static Throwable failure;

  private Exhaustion() {}

  /** Returns the options of a JVM whose heap fills quickly, and to the last byte. */
  public static String[] smallHeap() {
    return new String[] {"-Xmx12m", "-XX:-UseTLAB", "-XX:MarkSweepAlwaysCompactCount=1"};
  }

  /** Recurses until the stack overflows, and tries the action at every depth on the way up. */
  public static void retryAsTheStackGrows(Call.Action action) {
    isShortage(new Error()); // Linked with room to spare.
    boolean unused = descend(action);
    rethrowFailure();
  }

  @SuppressWarnings("InfiniteRecursion") // the overflow is the point
  private static boolean descend(Call.Action action) {
    try {
      if (descend(action)) {
        return true;
      }
    } catch (StackOverflowError expected) {
      // This is the deepest frame.
    }
    return ends(action);
  }

  /** Fills the heap, and frees a little more of it after each failure. */
  public static void retryAsTheHeapGrows(Call.Action action) {
    ends(() -> isShortage(new Error())); // Linked with room to spare.
    for (int i = 0; i < 1 << 17; i++) {
      crumbs = new Object[] {crumbs};
    }
    hoard = fillHeap(1);
    for (int step = 1; !ends(action); step += step / 2 + 1) {
      for (int i = 0; i < step && crumbs != null; i++) {
        crumbs = (Object[]) crumbs[0];
      }
      if (crumbs == null) {
        hoard = null;
      }
    }
    hoard = null;
    crumbs = null;
    rethrowFailure();
  }

  /** Fills the heap with arrays down to some length, each of which begins with the one before. */
  public static Object[] fillHeap(int shortest) {
    Object[] last = null;
    for (int length = 1 << 15; length >= shortest; length /= 32) {
      try {
        while (true) {
          Object[] block = new Object[length];
          block[0] = last;
          last = block;
        }
      } catch (OutOfMemoryError trySmaller) {
        // Gaps remain.
      }
    }
    return last;
  }

  /** Tells whether the action has succeeded, or has failed for another reason than a shortage. */
  @SuppressWarnings("StaticAssignmentOfThrowable") // to throw it would only unwind one frame
  private static boolean ends(Call.Action action) {
    try {
      action.run();
    } catch (Throwable thrown) {
      if (isShortage(thrown)) {
        return false;
      }
      failure = thrown;
    }
    return true;
  }

  /** The Error may be wrapped: by the JDK while it links a lambda, or by a task's future. */
  private static boolean isShortage(Throwable thrown) {
    return thrown instanceof StackOverflowError
        || thrown instanceof OutOfMemoryError
        || (thrown != null && !(thrown instanceof LinkageError) && isShortage(thrown.getCause()));
  }

  private static void rethrowFailure() {
    if (failure != null) {
      throw new AssertionError(failure);
    }
  }
}
