package dev.ppl.core.element;

/**
 * One element's record in the control file. It spans four cache lines, so that the words that a
 * fast path only reads do not share a line with those that it writes.
 *
 * <pre>
 * 0    long     id *                serial:39, cell number:24; negated while being built or destroyed
 * 8    long     kind word           index of who builds or destroys it:32, code of its kind:32
 * 16   long     users *             a bit for each slot that has had a handle; slots from 63 share one
 * 24   int[2]   event count *       where its waiters sleep
 * 32   long     name                first node of the text; 0 = anonymous
 * 40   long     chain               {@link #link} to the next cell in its hash bucket
 * 48   long[2]  lock-free words *   those that are rarely written
 * 64   long[4]  options             its kind's; set at creation, and rarely changed
 * 96   long[4]  state               its kind's; 0 at creation, and guarded by the latch
 * 128  long     latch *
 * 136  long     waiting list        requests not yet granted, oldest first
 * 144  long     granted list        granted requests that their owners may not have collected yet
 * 152  long     held list           what participants hold until they release it or depart
 * 160  long     spare               list of free nodes, which saves taking the heap's latch
 * 168  long     spare count
 * 176  long     grants until sweep  of the granted list
 * 184  long     needs sweep *       1 = a request was cancelled without the latch
 * 192  long[8]  lock-free words *
 * </pre>
 *
 * <p>A thread may check that its element exists, lose the processor, and write only after the cell
 * has passed to another element. The words marked * are written without the latch, so they keep
 * their meaning while the cell is free or reused. For the same reason each lock-free word belongs
 * to one kind for ever: see {@link ElementKind#lockFreeWords}. A kind that needs many such words
 * keeps them in its data file, which is never reused.
 */
public final class CellLayout {
  public static final int ID = 0;
  public static final int KIND_WORD = 8;
  public static final int USERS = 16;
  public static final int EVENT_COUNT = 24;
  public static final int NAME = 32;
  public static final int CHAIN = 40;
  public static final int READ_MOSTLY_LOCK_FREE = 48;
  public static final int OPTIONS = 64;
  public static final int STATE = 96;
  public static final int STATE_WORDS = 4;
  public static final int LATCH = 128;
  public static final int WAITING_LIST = 136;
  public static final int GRANTED_LIST = 144;
  public static final int HELD_LIST = 152;
  public static final int SPARE = 160;
  public static final int SPARE_COUNT = 168;
  public static final int GRANTS_UNTIL_SWEEP = 176;
  public static final int NEEDS_SWEEP = 184;
  public static final int LOCK_FREE = 192;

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

  /**
   * Returns how a bucket or a chain names a cell: the top of its name's hash:32, and the cell:32. A
   * search can thus pass over other names without fetching them.
   */
  public static long link(int cell, long hash) {
    return hash >>> 24 << Integer.SIZE | cell;
  }

  /** Returns the cell that a {@link #link} names. */
  public static int linked(long link) {
    return (int) link;
  }

  static long kindWord(ElementKind kind, int builder) {
    return (long) builder << 32 | kind.code();
  }

  /** Returns the kind's code in a kind word. */
  public static int kindCode(long kindWord) {
    return (int) kindWord;
  }

  static int builder(long kindWord) {
    return (int) (kindWord >>> 32);
  }

  /** Returns the bit by which a cell knows that a slot has had a handle on it. */
  public static long userBit(int slot) {
    return 1L << Math.min(slot, SHARED_USER_BIT);
  }
}
