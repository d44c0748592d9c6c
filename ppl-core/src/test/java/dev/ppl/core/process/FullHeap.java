package dev.ppl.core.process;

import java.io.File;

/** Keeps this JVM's heap full for a while. */
final class FullHeap {
  private record Link(Object next) {}

  private static Object ballast;

  private FullHeap() {}

  /** Makes one file once the heap is full, and empties the heap when another exists. */
  static void until(File full, File cue) throws InterruptedException {
    // Linking a call allocates, so each is made once beforehand.
    boolean unused = cue.exists() || full.getParentFile().mkdir();
    Thread.sleep(1);
    ballast = new Link(null);
    fill();
    unused = full.mkdir();
    while (!cue.exists()) {
      fill(); // other threads leave garbage
      Thread.sleep(20);
    }
    ballast = null;
  }

  private static void fill() {
    for (int length = 1 << 16; length > 0; length /= 4) {
      try {
        while (true) {
          Object[] more = new Object[length];
          more[0] = ballast;
          ballast = more;
        }
      } catch (OutOfMemoryError trySmaller) {
        // Gaps remain.
      }
    }
    try {
      while (true) {
        ballast = new Link(ballast); // the smallest object that there is
      }
    } catch (OutOfMemoryError full) {
      // As intended.
    }
  }
}
