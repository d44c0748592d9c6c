package dev.ppl.shm;

import org.jspecify.annotations.Nullable;

/** Runs out of stack or heap before an operation that could not recover from it, not inside it. */
public final class Headroom {
  /** A frame takes 64 bytes or more when compiled, and about twice that when interpreted. */
  private static final int FRAMES = 512;

  private static final int FEW_FRAMES = 64;

  /** In pieces, because a collector may have no room for one large array in a heap half empty. */
  private static final int PIECES = 16;

  private static final int PIECE_BYTES = 64 << 10;

  @SuppressWarnings("UnusedVariable") // a compiler must not leave out the allocation
  private static volatile byte @Nullable [][] reserve;

  private Headroom() {}

  /**
   * For joining and spawning. They hold kernel locks and descriptors, which only their own handlers
   * can release, and those need stack too. Also for a {@code ReentrantLock} that other threads wait
   * for: at the end of the stack, its {@code lock} takes it and then throws (JEP 270).
   */
  public static void requireStack() {
    long unused = descend(FRAMES, 1, 2, 3, 4, 5, 6);
  }

  /**
   * Like {@link #requireStack}, before a short step such as handing work to another thread. It
   * suits frequent calls, and threads with small stacks.
   */
  public static void requireLittleStack() {
    long unused = descend(FEW_FRAMES, 1, 2, 3, 4, 5, 6);
  }

  /**
   * For code that runs static initializers. The JVM refuses a class for good once an Error has
   * struck in its initializer.
   */
  public static void requireStackAndHeap() {
    requireStack();
    Runtime jvm = Runtime.getRuntime();
    if (jvm.totalMemory() - jvm.freeMemory() > jvm.maxMemory() / 2) {
      // Only an allocation tells how much of that is garbage, but it adds to the resident size.
      reserve = new byte[PIECES][PIECE_BYTES];
      reserve = null;
    }
  }

  /** The values are needed after the call, so that a compiler must keep them in the frame. */
  private static long descend(int frames, long a, long b, long c, long d, long e, long f) {
    return frames == 0
        ? 0
        : (((((descend(frames - 1, b, c, d, e, f, a) ^ a) * b) ^ c) * d) ^ e) * f;
  }
}
