package dev.ppl.shm;

/** Fills the heap of a test's JVM with a chain of blocks. */
final class Ballast {
  private static volatile Object[] newest;

  private Ballast() {}

  static void fillHeap() {
    fillHeap(1 << 16);
  }

  /** Adds ever shorter blocks until not even one of a single element fits. */
  static void fillHeap(int longest) {
    for (int length = longest; length > 0; ) {
      try {
        Object[] block = new Object[length];
        block[0] = newest;
        newest = block;
      } catch (OutOfMemoryError full) {
        length /= 2;
      }
    }
  }

  static boolean isHeld() {
    return newest != null;
  }

  static void dropNewestBlock() {
    newest = (Object[]) newest[0];
  }

  static void dropAll() {
    newest = null;
  }
}
