package dev.ppl.core.store;

import dev.ppl.shm.SharedFile;

/**
 * An application's control file. Offsets in it fit an int, and 0 stands for "none".
 *
 * <pre>
 * header          4 KiB; the fields below
 * liveness locks  one for each slot
 * slots           one for each participant: its record, its journals, its notification board
 * exit log        a ring buffer of the latest departures
 * buckets         the directory's hash table
 * heap            units of 256 bytes, each one cell or four nodes; reserved as it grows
 * </pre>
 *
 * <p>Every layout version keeps the magic, the version, the slot count, the admission lock and the
 * place of the liveness locks, so that any release can tell whether another's application is alive.
 *
 * @param slots the most live participants
 * @param size the requested bound on the bookkeeping
 */
public record ControlLayout(int slots, long size) {
  /** "PPL$JAVA" in ASCII, on a little-endian machine. */
  public static final long MAGIC_VALUE = 0x4156414A244C5050L;

  public static final long VERSION_VALUE = 9;

  // Written by the creator, before READY.
  public static final int MAGIC = 0;
  public static final int VERSION = 8;

  /** Stored last, as a checksum of the other fixed fields; 0 = not formed. */
  public static final int READY = 16;

  public static final int SLOTS = 24;
  public static final int SIZE = 32;
  public static final int MAX_SPAWN_DEPTH = 40;

  /** A random number that tells this application from any other of the same name. */
  public static final int INSTANCE = 48;

  /** 1 if the native back end formed the application, 2 for the portable one. */
  public static final int BACK_END = 56;

  public static final int NAME_LENGTH = 64;
  public static final int NAME = 72;
  public static final int FIXED_FIELDS_END = NAME + 256;

  // Written under the admission lock.
  public static final int NEXT_INDEX = 384;

  /** One more than the highest slot ever used. */
  public static final int SLOTS_USED = 392;

  /** 1 = the application has a trace buffer; set before anyone is admitted. */
  public static final int TRACED = 400;

  /**
   * {@link #ENDED_VALUE} once the files are being removed, so that nobody joins even if the system
   * refuses to delete this one.
   */
  public static final int ENDED = 408;

  /** "PPL$GONE" in ASCII, which damage is unlikely to produce. */
  public static final long ENDED_VALUE = 0x454E4F47244C5050L;

  /** Raised atomically whenever a dispatcher may have something to collect. */
  public static final int NOTIFY_SEQUENCE = 512;

  /** Raised atomically when the roster changes or a recovery ends. */
  public static final int CHANGE_SEQUENCE = 520;

  /** Dispatchers sleep here. */
  public static final int NOTIFY_EVENT_COUNT = 528;

  public static final int EXIT_LATCH = 640;

  /** How many exits were ever announced; published under the exit latch. */
  public static final int EXIT_COUNT = 648;

  public static final int DIRECTORY_LATCH = 768;

  /** Counts the serial numbers handed out; raised atomically, and never rolled back. */
  public static final int ELEMENT_SERIAL = 776;

  // Written under the heap latch.
  public static final int HEAP_LATCH = 896;
  public static final int HEAP_TOP = 904;

  /** The next node of a partly used unit; a multiple of the unit = none. */
  public static final int NODE_TOP = 912;

  public static final int FREE_NODES = 920;
  public static final int FREE_CELLS = 928;

  /** How much of the file is backed by real space; never rolled back. */
  public static final int RESERVED = 936;

  /** The bytes of the cells and nodes that are not free. */
  public static final int HEAP_USED = 944;

  public static final int HEADER_LENGTH = 4096;
  public static final int LIVENESS_RECORDS = HEADER_LENGTH;
  public static final int MOST_SLOTS = 4095;

  public static final int SLOT_RECORD_LENGTH = 128;
  public static final int JOURNALS_PER_SLOT = 4;
  public static final int EXIT_LOG_ENTRIES = 4096;
  public static final int EXIT_ENTRY_LENGTH = 16;
  public static final int UNIT = 256;

  /** The summary word and the bits, rounded up to pairs of cache lines. */
  private static final int BOARD_LENGTH = 128 + NotificationBoard.WORDS * Long.BYTES;

  private static final int SLOT_LENGTH =
      SLOT_RECORD_LENGTH + JOURNALS_PER_SLOT * JournalLayout.LENGTH + BOARD_LENGTH;
  private static final int LONGEST_FILE = Integer.MAX_VALUE & -65536;
  private static final int SMALLEST_HEAP = 65536;

  /** Returns where a slot's liveness lock is. */
  public static int livenessRecord(int slot) {
    return LIVENESS_RECORDS + slot * SharedFile.LIVENESS_RECORD_LENGTH;
  }

  /** Returns where a slot's record is. */
  public int slot(int slot) {
    return align(livenessRecord(slots)) + slot * SLOT_LENGTH;
  }

  /** Returns where one of a slot's journals is. */
  public int journal(int slot, int number) {
    return slot(slot) + SLOT_RECORD_LENGTH + number * JournalLayout.LENGTH;
  }

  /** Returns where a slot's {@link NotificationBoard} is. */
  public int notifications(int slot) {
    return journal(slot, JOURNALS_PER_SLOT);
  }

  /** Returns where the exit with a given number is, or was. */
  public int exitEntry(long number) {
    return slot(slots) + (int) (number % EXIT_LOG_ENTRIES) * EXIT_ENTRY_LENGTH;
  }

  /** Returns the number of hash buckets, a power of two. */
  public int buckets() {
    return (int) Math.min(131072, Long.highestOneBit(size / 512));
  }

  /** Returns where the first cell of a hash's chain is named. */
  public int bucket(long hash) {
    return bucketsStart() + (int) (hash & (buckets() - 1)) * Long.BYTES;
  }

  /** Returns where the heap begins. */
  public int heapStart() {
    return align(bucketsStart() + buckets() * Long.BYTES);
  }

  /** Returns how many bytes of the heap may be in use at once. */
  public int heapLimit() {
    long fixed = heapStart() - (long) slots * BOARD_LENGTH;
    return (int) Math.min(Math.max(size - fixed, SMALLEST_HEAP), LONGEST_FILE - heapStart())
        & -UNIT;
  }

  /** Returns the greatest length of the file; {@link Heap} says why that is twice the limit. */
  public int length() {
    return (int) Math.min(heapStart() + 2L * heapLimit(), LONGEST_FILE);
  }

  /** Returns the length of a new file. */
  public int initialLength() {
    return heapStart() + SMALLEST_HEAP;
  }

  private int bucketsStart() {
    return slot(slots) + EXIT_LOG_ENTRIES * EXIT_ENTRY_LENGTH;
  }

  private static int align(int offset) {
    return (offset + UNIT - 1) & -UNIT;
  }
}
