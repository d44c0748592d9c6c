package dev.ppl.core.map;

import static dev.ppl.core.map.MapLayout.CHUNK_TRAILER;
import static dev.ppl.core.map.MapLayout.END;
import static dev.ppl.core.map.MapLayout.FREE;
import static dev.ppl.core.map.MapLayout.FREE_LISTS;
import static dev.ppl.core.map.MapLayout.HEADER;
import static dev.ppl.core.map.MapLayout.IN_ROOT;
import static dev.ppl.core.map.MapLayout.LISTS;
import static dev.ppl.core.map.MapLayout.LOG;
import static dev.ppl.core.map.MapLayout.NEXT;
import static dev.ppl.core.map.MapLayout.NONEMPTY_LISTS;
import static dev.ppl.core.map.MapLayout.PREVIOUS;
import static dev.ppl.core.map.MapLayout.PREVIOUS_FREE;
import static dev.ppl.core.map.MapLayout.ROOT_ARENA;
import static dev.ppl.core.map.MapLayout.SMALLEST_BLOCK;
import static dev.ppl.core.map.MapLayout.size;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.store.JournalLayout;
import dev.ppl.core.store.UndoLog;
import dev.ppl.shm.Region;

/**
 * An allocator with boundary tags and segregated free lists, which merges neighbouring free blocks.
 * The root and each segment have one, guarded by their latch. All its writes go through an undo
 * log, so the next holder of the latch takes back a step that was not committed.
 */
final class Arena {
  /** How many blocks of a size's own list are tried, since some of them may be too small. */
  private static final int MOST_TRIES = 8;

  /** The root's blocks are about 64 times as large as a segment's, and so are its size classes. */
  private static final int ROOT_SCALE = 6;

  private static final int EXACT_CLASSES = 32;

  final Region memory;
  final UndoLog log;
  private final int base;
  private final boolean isRoot;

  Arena(Region memory, int base) {
    this.memory = memory;
    this.base = base;
    isRoot = base == ROOT_ARENA;
    log = new UndoLog(memory, base + LOG - JournalLayout.STATE);
  }

  /** Returns a size's list: one for each multiple of 8 below 256, then four for each power of 2. */
  int listFor(long size) {
    long scaled = isRoot ? size >>> ROOT_SCALE : size;
    if (scaled < EXACT_CLASSES * 8) {
      return (int) scaled / 8;
    }
    int power = Long.SIZE - 1 - Long.numberOfLeadingZeros(scaled);
    int quarter = (int) (scaled >>> (power - 2)) & 3;
    return Math.min(EXACT_CLASSES + (power - 8) * 4 + quarter, LISTS - 1);
  }

  /** Returns the offset of the word that points to a list's first block. */
  long head(int list) {
    return base + FREE_LISTS + (long) list * Long.BYTES;
  }

  long nonemptyLists() {
    return memory.getLong((long) base + NONEMPTY_LISTS);
  }

  /** Returns a block of at least a size, header included, or 0 if there is none. */
  long allocate(long size) {
    long block = findFree(size);
    if (block != 0) {
      long available = size(memory.getLong(block));
      long taken = available - size < SMALLEST_BLOCK ? available : size;
      unlink(block, available);
      log.set(block, taken | (isRoot ? IN_ROOT : 0));
      if (taken < available) {
        addFree(block + taken, available - taken);
      } else {
        log.set(block + taken, memory.getLong(block + taken) & ~PREVIOUS_FREE);
      }
    }
    return block;
  }

  private long findFree(long size) {
    int list = listFor(size);
    long larger = nonemptyLists() & (-2L << list);
    long block = memory.getLong(head(list));
    // The last list has no upper bound, but its blocks are so large that they are few.
    for (int tries = 0; block != 0 && (tries < MOST_TRIES || list == LISTS - 1); tries++) {
      if (size(memory.getLong(block)) >= size) {
        return block;
      }
      block = memory.getLong(block + NEXT);
    }
    return larger == 0 ? 0 : memory.getLong(head(Long.numberOfTrailingZeros(larger)));
  }

  /**
   * Frees a block. If that empties a segment's chunk, it returns the chunk, which the caller must
   * free in the root. Otherwise it returns 0.
   */
  @CanIgnoreReturnValue
  long free(long block) {
    long header = memory.getLong(block);
    long start = block;
    long end = block + size(header);
    if ((header & PREVIOUS_FREE) != 0) {
      start -= memory.getLong(block - Long.BYTES);
      unlink(start, block - start);
    }
    long following = memory.getLong(end);
    if ((following & FREE) != 0) {
      unlink(end, size(following));
      end += size(following);
    }
    if (!isRoot
        && size(memory.getLong(end)) == 0
        && memory.getLong(end + HEADER) == start - HEADER) {
      return start - HEADER;
    }
    addFree(start, end - start);
    return 0;
  }

  /** Makes a block of the root's into a chunk of this segment's. */
  void addChunk(long chunk) {
    long end = chunk + size(memory.getLong(chunk)) - CHUNK_TRAILER;
    log.set(end, 0);
    log.set(end + HEADER, chunk);
    addFree(chunk + HEADER, end - chunk - HEADER);
  }

  /** Adds the space inside a segment's own record ({@code INLINE}) to its free lists, once. */
  void addInline(int segment) {
    if (memory.getLong((long) segment + MapLayout.INLINE) == 0) {
      addFree((long) segment + MapLayout.INLINE, MapLayout.INLINE_END - MapLayout.INLINE);
    }
  }

  /** Moves the end of the root's heap further out. */
  void extendTo(long newEnd) {
    long end = memory.getLong(END);
    log.set(newEnd, 0);
    log.set(END, newEnd);
    log.set(end, (newEnd - end) | (memory.getLong(end) & PREVIOUS_FREE));
    free(end);
  }

  /** Makes a range, whose neighbours are in use, one free block. */
  private void addFree(long block, long size) {
    int list = listFor(size);
    long first = memory.getLong(head(list));
    log.set(block, size | FREE);
    log.set(block + NEXT, first);
    log.set(block + PREVIOUS, 0);
    log.set(block + size - Long.BYTES, size);
    log.set(block + size, memory.getLong(block + size) | PREVIOUS_FREE);
    log.set(head(list), block);
    if (first != 0) {
      log.set(first + PREVIOUS, block);
    } else {
      log.set((long) base + NONEMPTY_LISTS, nonemptyLists() | 1L << list);
    }
  }

  private void unlink(long block, long size) {
    long next = memory.getLong(block + NEXT);
    long previous = memory.getLong(block + PREVIOUS);
    if (next != 0) {
      log.set(next + PREVIOUS, previous);
    }
    if (previous != 0) {
      log.set(previous + NEXT, next);
      return;
    }
    int list = listFor(size);
    log.set(head(list), next);
    if (next == 0) {
      log.set((long) base + NONEMPTY_LISTS, nonemptyLists() & ~(1L << list));
    }
  }
}
