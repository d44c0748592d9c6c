package dev.ppl.core.application;

/**
 * Overflows the stack before a long operation begins, rather than inside it. Joining and spawning
 * hold kernel locks and descriptors, which only their own handlers can release, and those need
 * stack too.
 */
final class StackHeadroom {
  /** A frame takes 64 bytes or more when compiled, and about twice that when interpreted. */
  private static final int FRAMES = 512;

  private StackHeadroom() {}

  static void require() {
    long unused = descend(FRAMES, 1, 2, 3, 4, 5, 6);
  }

  /** The values are needed after the call, so that a compiler must keep them in the frame. */
  private static long descend(int frames, long a, long b, long c, long d, long e, long f) {
    return frames == 0
        ? 0
        : (((((descend(frames - 1, b, c, d, e, f, a) ^ a) * b) ^ c) * d) ^ e) * f;
  }
}
