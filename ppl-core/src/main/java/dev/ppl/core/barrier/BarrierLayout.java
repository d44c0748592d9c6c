package dev.ppl.core.barrier;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.shm.Region;

/**
 * A barrier's part of its cell, and the arrival nodes.
 *
 * <pre>
 * word         all that an arrival changes, so that one compare-and-set does it:
 *   22 bits      round        the low bits of the round's number
 *   18 bits      arrivals     in this round; all ones = sealed for deletion
 *   12 bits      last writer  slot plus one of who changed the arrivals last; 0 = none
 *   12 bits      stamp        counts the changes within a round
 * epoch        a recent round's whole number, which supplies the high bits
 * first round  the round in which this barrier was created; rounds go on from the cell's last one
 * quorum
 * node         the id of a barrier, and the round plus one in which it counts there; 0 = in none
 * </pre>
 */
public final class BarrierLayout {
  public static final int WORD = CellLayout.LOCK_FREE;
  public static final int EPOCH = CellLayout.READ_MOSTLY_LOCK_FREE;
  public static final int FIRST_ROUND = CellLayout.OPTIONS;
  public static final int QUORUM = CellLayout.OPTIONS + 8;

  public static final int NODE_BARRIER = NodeLayout.VALUE;
  public static final int NODE_ROUND = NodeLayout.EXTRA;

  public static final int SEALED = (1 << 18) - 1;

  /** The epoch is brought up to date this often, far more often than the round's bits wrap. */
  static final long EPOCH_STEP = 4096;

  private static final int ROUND_SHIFT = 42;
  private static final int ARRIVALS_SHIFT = 24;
  private static final int LAST_WRITER_SHIFT = 12;
  private static final int TWELVE_BITS = 0xFFF;

  private BarrierLayout() {}

  /** Returns how many have arrived in the current round. */
  public static int arrivals(long word) {
    return (int) (word >>> ARRIVALS_SHIFT) & SEALED;
  }

  /** Returns the number of a word's round, counted over the cell's whole life. */
  public static long round(Region memory, int cell, long word) {
    long epoch = memory.getLongVolatile((long) cell + EPOCH);
    return epoch + ((word - (epoch << ROUND_SHIFT)) >> ROUND_SHIFT);
  }

  /** Returns the last writer's slot, or -1. */
  static int lastWriter(long word) {
    return ((int) (word >>> LAST_WRITER_SHIFT) & TWELVE_BITS) - 1;
  }

  /** Tells whether two words may be of one round. */
  static boolean isSameRound(long word, long other) {
    return (word ^ other) >>> ROUND_SHIFT == 0;
  }

  static long nextRound(long word) {
    return ((word >>> ROUND_SHIFT) + 1) << ROUND_SHIFT;
  }

  static long changed(long word, int arrivals, int lastWriter) {
    return word >>> ROUND_SHIFT << ROUND_SHIFT
        | (long) arrivals << ARRIVALS_SHIFT
        | (lastWriter + 1L) << LAST_WRITER_SHIFT
        | ((word + 1) & TWELVE_BITS);
  }
}
