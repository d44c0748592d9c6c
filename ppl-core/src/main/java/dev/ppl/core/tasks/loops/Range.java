package dev.ppl.core.tasks.loops;

import java.io.Serializable;

/** The indexes of a loop. Counts are unsigned, as a range may span more than half of all longs. */
public record Range(long from, long toExclusive, long step) implements Serializable {
  /** Enough to even out the load, few enough that handing them out costs little. */
  public static final int DEFAULT_CHUNKS = 256;

  /** Keeps progress reports coming, and reruns short, in a huge loop. */
  private static final long MAX_DEFAULT_CHUNK = 1 << 22;

  long iterations() {
    if (step > 0) {
      return from < toExclusive ? divideRoundingUp(toExclusive - from, step) : 0;
    }
    return from > toExclusive ? divideRoundingUp(from - toExclusive, -step) : 0;
  }

  long index(long iteration) {
    return from + iteration * step;
  }

  long defaultChunk() {
    long iterations = iterations();
    return iterations == 0
        ? 1
        : Math.min(divideRoundingUp(iterations, DEFAULT_CHUNKS), MAX_DEFAULT_CHUNK);
  }

  static long divideRoundingUp(long dividend, long divisor) {
    return Long.divideUnsigned(dividend - 1, divisor) + 1;
  }
}
