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
 * node         the id of a barrier, and the round plus one in which it counts there; 0 = in none.
 *              The participant's intent overrides it; see {@link ArrivalIntent}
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

  static final int ROUND_SHIFT = 42;
  static final int ARRIVALS_SHIFT = 24;
  static final int LAST_WRITER_SHIFT = 12;
  static final long ROUND = -1L << ROUND_SHIFT;
  static final long LAST_WRITER = 0xFFFL << LAST_WRITER_SHIFT;
  static final long STAMP = 0xFFF;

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

  static long nextRound(long word) {
    return ((word >>> ROUND_SHIFT) + 1) << ROUND_SHIFT;
  }

  /** Returns the next word of the same round, with no last writer. */
  static long restamped(long word, int arrivals) {
    return (word & ROUND) | (long) arrivals << ARRIVALS_SHIFT | ((word + 1) & STAMP);
  }
}
