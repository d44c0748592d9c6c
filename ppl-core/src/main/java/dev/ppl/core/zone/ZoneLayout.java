package dev.ppl.core.zone;

/**
 * A zone's data file: a header, then the heap, which is divided into blocks without gaps, then the
 * header of an empty block as a sentinel. Everything is written under the latch.
 *
 * <pre>
 * block  0   long  length of the whole block:61, state:3
 *        8   long  length of the block before it; 0 = none
 *        16  long  in use: the cookie of its reference. Else the next block in its list
 *        24  long  free: the block before it in its bin. Else the size that its user sees
 *        32        the user's bytes, which the zone touches only to fill them
 * </pre>
 *
 * <p>A reference is a stamp:19 and the offset of the user's bytes:44. The stamp differs from one
 * allocation to the next, so a stale reference fails even when its offset is in use again. The
 * cookie is the reference XORed with the zone's secret, so that user data is unlikely to pass for
 * the header of a block in use.
 */
public final class ZoneLayout {
  public static final int LATCH = 0;

  /**
   * {@link #CHANGING} or {@link #RESETTING} during a change, else 0. If the latch's holder dies,
   * this tells the next what to repair.
   */
  public static final int BUSY = 8;

  /** How much of the file is backed by real space; never rolled back. */
  public static final int RESERVED = 16;

  /** Where the block that ends the heap is. */
  public static final int END = 24;

  /**
   * The latest stamp:20, and the number of blocks in use:44, so that one store changes both. A
   * reference leaves out the stamp's top bit, to be positive.
   */
  public static final int TALLY = 32;

  public static final int USED_BYTES = 40;

  /** A random value in every cookie. A reset changes it, which invalidates all references. */
  public static final int SECRET = 48;

  /** The words of {@link ZoneSettings}. */
  public static final int SETTINGS = 64;

  // From here to the end of the header, zeroes mean "no free blocks".
  /** A bit for each bin that is not empty. */
  public static final int BIN_MAP = 192;

  public static final int BINS = 224;
  public static final int BIN_COUNT = 208;

  /** Stacks of freed blocks that are kept as they are for the next request of their size. */
  public static final int LOOKASIDE = 2560;

  /** For frequent sizes: the size that each stack has now, and a score of how often it occurs. */
  public static final int SLOT_SIZES = 3584;

  public static final int SLOT_SCORES = 3712;
  public static final int HEADER_END = 3840;

  // Within a block.
  public static final int LENGTH = 0;
  public static final int LENGTH_BEFORE = 8;
  public static final int COOKIE = 16;
  public static final int NEXT = 16;
  public static final int SIZE = 24;
  public static final int PREVIOUS = 24;
  public static final int BLOCK_HEADER = 32;

  /** Places the first block's bytes on the strictest alignment. */
  public static final int HEAP = 4096 - BLOCK_HEADER;

  // Values of BUSY.
  public static final int CHANGING = 1;
  public static final int RESETTING = 2;

  // States of a block.
  public static final int FREE = 1;
  public static final int IN_USE = 2;
  public static final int IN_LOOKASIDE = 3;

  static final int OFFSET_BITS = 44;
  static final long LONGEST_HEAP = (1L << OFFSET_BITS) - 2 * 4096;

  private static final long NEXT_STAMP = 1L << OFFSET_BITS;

  private ZoneLayout() {}

  /** Returns the offset of one of the words of {@link ZoneSettings}. */
  static long setting(int number) {
    return SETTINGS + (long) number * Long.BYTES;
  }

  /** Returns the offset of the word that points to a bin's first block. */
  static long binHead(int bin) {
    return BINS + (long) bin * Long.BYTES;
  }

  /** Returns the offset of the word that holds a bin's bit in the bitmap. */
  static long binMapWord(int bin) {
    return BIN_MAP + (long) (bin / Long.SIZE) * Long.BYTES;
  }

  /** Returns the offset of the word that points to a lookaside stack's top block. */
  static long stack(long number) {
    return LOOKASIDE + number * Long.BYTES;
  }

  /** Returns the offset of the block size that a {@link #stack} is assigned to. */
  static long stackSize(long stack) {
    return stack - LOOKASIDE + SLOT_SIZES;
  }

  /** Returns the offset of the score of a {@link #stack}. */
  static long stackScore(long stack) {
    return stack - LOOKASIDE + SLOT_SCORES;
  }

  static long length(long lengthWord) {
    return lengthWord & -8;
  }

  static int state(long lengthWord) {
    return (int) lengthWord & 7;
  }

  /** Returns the number of blocks in use. */
  static long blocks(long tally) {
    return tally & (NEXT_STAMP - 1);
  }

  static long stampOnly(long tally) {
    return tally & -NEXT_STAMP;
  }

  static long afterAllocating(long tally) {
    return tally + NEXT_STAMP + 1;
  }

  static long reference(long tally, long block) {
    return (stampOnly(tally) & Long.MAX_VALUE) | (block + BLOCK_HEADER);
  }

  /** Returns where a reference's bytes are. */
  static long bytes(long reference) {
    return reference & ((1L << OFFSET_BITS) - 1);
  }

  /**
   * Returns a reference's cookie. It is negative, so it never equals a list link, which shares its
   * word.
   */
  static long cookie(long reference, long secret) {
    return (reference ^ secret) | Long.MIN_VALUE;
  }
}
