package dev.ppl.bench.stress;

import dev.ppl.Memory;
import java.util.concurrent.atomic.AtomicInteger;

/** Two words of shared memory for one state, zero at first and on cache lines of their own. */
final class SharedWords {
  /** Far more than the states that exist at once. */
  private static final int PLACES = 1 << 16;

  private static final int LINE = 64;
  private static final long BYTES = 2L * LINE * PLACES;
  private static final AtomicInteger NEXT = new AtomicInteger();

  static final Memory LEFT = Sides.LEFT.createSharedMemory("words", BYTES);
  static final Memory RIGHT = Sides.RIGHT.createSharedMemory("words", BYTES);

  final long x = 2L * LINE * (NEXT.getAndIncrement() & (PLACES - 1));
  final long y = x + LINE;

  SharedWords() {
    LEFT.setLong(x, 0);
    LEFT.setLong(y, 0);
  }
}
