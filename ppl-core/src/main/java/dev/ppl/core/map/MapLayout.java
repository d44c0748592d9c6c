package dev.ppl.core.map;

/**
 * A map's data file. The keys are spread over 64 segments, each a hash table with a latch and an
 * allocator of its own. Those allocators get their space, in chunks, from the root allocator.
 *
 * <pre>
 * file     0    reserved      how much of the file is backed by real space; never rolled back
 *          8    seed          of the hash function
 *          64   root latch
 *          72   end           where the header that ends the heap is
 *          128  root arena
 *               segments
 *               heap          the root's blocks: chunks, large entries and large tables
 *
 * segment  0    version       raised before a block that readers may have reached is freed
 *          8    table         generation:22, log2 of its slots:6, its block / 8:36 (0 = none)
 *          64   latch
 *          72   count         of entries
 *          80   used          slots that are not empty, tombstones included
 *          88   loose         a block that the segment owns and that nothing refers to; 0 = none
 *          96   uses root     1 = the root's undo log may have an entry for "loose"
 *          104  intent        where a word is being published, or 0; then that word, the block
 *                             that it replaces, and the count and "used" that go with it
 *          192  arena
 *               inline        its first blocks, and a trailer of zeroes; all 0 until it is used
 *
 * arena    a bit for each free list that has blocks; the 64 lists; an undo log
 * block    header: its size, and flags in the low 3 bits. If free: next, previous, ..., its size
 * chunk    header, a segment's blocks, a header of size 0, where the chunk begins
 * table    header, slots. A slot is EMPTY, TOMBSTONE, or hash:28 and the entry's block / 8:36
 * entry    header, key's length:32 and value's:32, key padded to 8 with zeroes, value
 * </pre>
 */
final class MapLayout {
  static final int RESERVED = 0;
  static final int SEED = 8;
  static final int ROOT_LATCH = 64;
  static final int END = 72;
  static final int ROOT_ARENA = 128;

  static final int NONEMPTY_LISTS = 0;
  static final int FREE_LISTS = 8;
  static final int LISTS = 64;
  static final int LOG = FREE_LISTS + LISTS * Long.BYTES;
  private static final int ARENA_LENGTH = 1152;

  static final int VERSION = 0;
  static final int TABLE = 8;
  static final int LATCH = 64;
  static final int COUNT = 72;
  static final int USED = 80;
  static final int LOOSE = 88;
  static final int USES_ROOT = 96;
  static final int INTENT_AT = 104;
  static final int INTENT_WORD = 112;
  static final int INTENT_REPLACED = 120;
  static final int INTENT_COUNT = 128;
  static final int INTENT_USED = 136;
  static final int ARENA = 192;
  static final int INLINE = ARENA + ARENA_LENGTH;
  static final int INLINE_END = INLINE + 368;

  static final int SEGMENTS = 64;
  private static final int FIRST_SEGMENT = ROOT_ARENA + ARENA_LENGTH;
  private static final int SEGMENT_LENGTH = INLINE_END + MapLayout.CHUNK_TRAILER;
  static final int HEAP = FIRST_SEGMENT + SEGMENTS * SEGMENT_LENGTH;

  static final int HEADER = 8;
  static final long FREE = 1;
  static final long PREVIOUS_FREE = 2;
  static final long IN_ROOT = 4;
  static final int NEXT = 8;
  static final int PREVIOUS = 16;
  static final int SMALLEST_BLOCK = 32;
  static final int CHUNK_TRAILER = 16;

  static final long EMPTY = 0;
  static final long TOMBSTONE = 1;
  static final int LENGTHS = 8;
  static final int KEY = 16;

  private static final int BLOCK_BITS = 36;

  /** As far as a slot can point. No segment needs more slots than its hashes can tell apart. */
  static final long LONGEST_FILE = 8L << BLOCK_BITS;

  private MapLayout() {}

  /** Returns where a segment is. */
  static int segment(int number) {
    return FIRST_SEGMENT + number * SEGMENT_LENGTH;
  }

  /** Returns the number of the segment for a key's whole hash. */
  static int segmentNumber(long hash) {
    return (int) hash & (SEGMENTS - 1);
  }

  /** Returns the 28 bits of a key's whole hash that its slot has, or those bits of a slot. */
  static int slotHash(long hashOrSlot) {
    return (int) (hashOrSlot >>> BLOCK_BITS);
  }

  static long slot(int slotHash, long block) {
    return (long) slotHash << BLOCK_BITS | block >>> 3;
  }

  static boolean isEntry(long slot) {
    return slot != EMPTY && slot != TOMBSTONE;
  }

  /** Returns the block in a slot or in a segment's table word. */
  static long block(long word) {
    return (word & ((1L << BLOCK_BITS) - 1)) << 3;
  }

  /** Returns the table word that follows an earlier one. Its block may be 0. */
  static long nextTable(long earlier, long block, int capacity) {
    long generation = (earlier >>> (BLOCK_BITS + 6)) + 1;
    return (generation << 6 | Integer.numberOfTrailingZeros(capacity)) << BLOCK_BITS | block >>> 3;
  }

  /** Returns the number of slots in a table word. */
  static int capacity(long table) {
    return block(table) == 0 ? 0 : 1 << (table >>> BLOCK_BITS & 63);
  }

  /** Returns where a table's slot is. The index wraps around. */
  static long slotAt(long table, int index) {
    return block(table) + HEADER + (long) (index & (capacity(table) - 1)) * Long.BYTES;
  }

  /** Returns the size in a block's header. */
  static long size(long header) {
    return header & -8;
  }

  static long lengths(int key, int value) {
    return (long) key << Integer.SIZE | value;
  }

  static int keyLength(long lengths) {
    return (int) (lengths >>> Integer.SIZE);
  }

  static int valueLength(long lengths) {
    return (int) lengths;
  }

  /** Returns how far into its entry a value begins. Any lengths give a positive result. */
  static long valueOffset(long lengths) {
    return KEY + padded(lengths >>> Integer.SIZE);
  }

  /** Returns the size of an entry's block. */
  static long entrySize(long lengths) {
    return Math.max(SMALLEST_BLOCK, valueOffset(lengths) + padded(lengths & 0xFFFFFFFFL));
  }

  private static long padded(long bytes) {
    return (bytes + 7) & -8;
  }
}
