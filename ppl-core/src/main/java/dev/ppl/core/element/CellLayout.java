package dev.ppl.core.element;

/**
 * One element. The first two cache lines are mostly read, the last two mostly written.
 *
 * <p>Words marked * keep their meaning while the cell is free or serves another kind, because a
 * stale handle may still touch them without the latch.
 *
 * <pre>
 * 0    long     id *           serial:39, cell number:24; negated while being built or dismantled
 * 8    long     kind
 * 16   long     users *        a bit for each slot that has had a handle; slots from 63 share one
 * 24   int[2]   bell *
 * 32   long     setting        read by the lock-free path: a quorum, a ceiling
 * 40   long     barrier epoch *
 * 48   long     name           first node of the text; 0 = anonymous
 * 56   long     chain          next cell in its hash bucket
 * 64   long     name hash
 * 72   long     builder        index of who builds or dismantles it
 * 80   long[6]  options        the kind's own; fixed at creation
 * 128  long     latch *
 * 136  long     waiting        ring of requests not yet served, oldest first
 * 144  long     handed         ring of served requests that may not be collected yet
 * 152  long     held           ring of what participants hold until they give it back or depart
 * 160  long     spare          list of free nodes, which spares the heap's latch
 * 168  long     spare count
 * 176  long     sweep in       grants left until the handed ring is swept
 * 184  long     dirty *        1 = a request was withdrawn without the latch
 * 192  long[4]  words *        the lock-free state of a barrier, a semaphore or event, a lock, a gate
 * 224  long[4]  state          the kind's own, under the latch
 * </pre>
 */
public final class CellLayout {
  public static final int ID = 0;
  public static final int KIND = 8;
  public static final int USERS = 16;
  public static final int EVENT_COUNT = 24;
  public static final int SETTING = 32;
  public static final int BARRIER_EPOCH = 40;
  public static final int NAME = 48;
  public static final int CHAIN = 56;
  public static final int NAME_HASH = 64;
  public static final int BUILDER = 72;
  public static final int OPTIONS = 80;
  public static final int LATCH = 128;
  public static final int WAITING_LIST = 136;
  public static final int GRANTED_LIST = 144;
  public static final int HELD_LIST = 152;
  public static final int SPARE = 160;
  public static final int SPARE_COUNT = 168;
  public static final int GRANTS_UNTIL_SWEEP = 176;
  public static final int NEEDS_SWEEP = 184;
  public static final int BARRIER_WORD = 192;
  public static final int QUICK_WORD = 200;
  public static final int LOCK_WORD = 208;
  public static final int GATE_WORD = 216;
  public static final int STATE = 224;
  public static final int STATE_WORDS = 4;

  /** Serial numbers start here, so that every id is above every offset. */
  static final long FIRST_SERIAL = 256;

  static final int SHARED_USER_BIT = 63;

  private static final int NUMBER_BITS = 24;
  private static final int UNIT_SHIFT = 8;

  private CellLayout() {}

  static long id(long serial, int cell) {
    return serial << NUMBER_BITS | cell >>> UNIT_SHIFT;
  }

  /** Returns where the cell of an id is. */
  public static int cell(long id) {
    return (int) id << UNIT_SHIFT;
  }

  /** Returns the serial number in an id. */
  public static long serial(long id) {
    return id >>> NUMBER_BITS;
  }

  /** Tells whether the first word of a heap unit is an id, negated or not. */
  public static boolean isId(long word) {
    return word >= FIRST_SERIAL << NUMBER_BITS || word < 0;
  }

  /** Returns the bit by which a cell knows that a slot has had a handle on it. */
  public static long userBit(int slot) {
    return 1L << Math.min(slot, SHARED_USER_BIT);
  }
}
