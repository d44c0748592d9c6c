package dev.ppl.core.zone;

import static dev.ppl.core.zone.ZoneLayout.BLOCK_HEADER;

import dev.ppl.ZoneOptions;
import dev.ppl.ZoneOptions.Algorithm;
import dev.ppl.shm.Region;
import java.util.List;

/**
 * What a zone's creator chose, as stored in its file: one word each, in this order.
 *
 * @param argument the algorithm's number of lists or slots, or its one size
 * @param granule what the length of every block is a multiple of
 * @param allocateFill a byte value, or {@link #NO_FILL}; likewise {@code freeFill}
 */
record ZoneSettings(
    Algorithm algorithm,
    long argument,
    long extendSize,
    long limit,
    long blockSize,
    long smallestBlockSize,
    long granule,
    long allocateFill,
    long freeFill) {

  static final long NO_FILL = Long.MIN_VALUE;

  /** The order is part of the layout. */
  private static final List<Algorithm> ALGORITHMS =
      List.of(
          Algorithm.FIRST_FIT, Algorithm.QUICK_FIT, Algorithm.FREQUENT_SIZES, Algorithm.FIXED_SIZE);

  static ZoneSettings of(ZoneOptions options) {
    long limit = options.limit().orElse(Long.MAX_VALUE);
    if (options.initialSize() > limit) {
      throw new IllegalArgumentException(
          "a zone's initialSize, "
              + options.initialSize()
              + ", is over its limit, "
              + limit
              + "; lower the one or raise the other");
    }
    return new ZoneSettings(
        options.algorithm(),
        options.algorithmArgument(),
        Math.min(options.extendSize(), ZoneLayout.LONGEST_HEAP),
        Math.min(limit, ZoneLayout.LONGEST_HEAP),
        options.blockSize(),
        roundUp(options.smallestBlockSize(), options.blockSize()),
        Math.max(options.alignment(), Long.BYTES),
        options.fillOnAllocate().map(Byte::longValue).orElse(NO_FILL),
        options.fillOnFree().map(Byte::longValue).orElse(NO_FILL));
  }

  static ZoneSettings read(Region memory) {
    long[] words = new long[9];
    for (int i = 0; i < words.length; i++) {
      words[i] = memory.getLong(ZoneLayout.setting(i));
    }
    return new ZoneSettings(
        ALGORITHMS.get((int) words[0]),
        words[1],
        words[2],
        words[3],
        words[4],
        words[5],
        words[6],
        words[7],
        words[8]);
  }

  void write(Region memory) {
    long[] words = {
      ALGORITHMS.indexOf(algorithm),
      argument,
      extendSize,
      limit,
      blockSize,
      smallestBlockSize,
      granule,
      allocateFill,
      freeFill
    };
    for (int i = 0; i < words.length; i++) {
      memory.setLong(ZoneLayout.setting(i), words[i]);
    }
  }

  /** Returns the size of the block that a request gets. */
  long size(long bytes) {
    return roundUp(bytes, blockSize);
  }

  /** Returns the length of a whole block of some size. */
  long length(long size) {
    return roundUp(size + BLOCK_HEADER, granule);
  }

  /**
   * Returns the wanted growth, rounded up and capped by the zone's limit; 0 if no block would fit
   * in it.
   */
  long growth(long heapLength, long wanted) {
    long growth =
        Math.min(roundUp(Math.max(wanted, length(1)), granule), (limit - heapLength) & -granule);
    return growth < length(1) ? 0 : growth;
  }

  private static long roundUp(long value, long powerOfTwo) {
    return (value + powerOfTwo - 1) & -powerOfTwo;
  }
}
