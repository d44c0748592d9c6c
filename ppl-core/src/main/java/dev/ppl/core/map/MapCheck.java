package dev.ppl.core.map;

import static dev.ppl.core.map.MapLayout.CHUNK_TRAILER;
import static dev.ppl.core.map.MapLayout.COUNT;
import static dev.ppl.core.map.MapLayout.EMPTY;
import static dev.ppl.core.map.MapLayout.END;
import static dev.ppl.core.map.MapLayout.FREE;
import static dev.ppl.core.map.MapLayout.HEADER;
import static dev.ppl.core.map.MapLayout.HEAP;
import static dev.ppl.core.map.MapLayout.IN_ROOT;
import static dev.ppl.core.map.MapLayout.KEY;
import static dev.ppl.core.map.MapLayout.LENGTHS;
import static dev.ppl.core.map.MapLayout.LISTS;
import static dev.ppl.core.map.MapLayout.NEXT;
import static dev.ppl.core.map.MapLayout.PREVIOUS;
import static dev.ppl.core.map.MapLayout.PREVIOUS_FREE;
import static dev.ppl.core.map.MapLayout.ROOT_ARENA;
import static dev.ppl.core.map.MapLayout.SEGMENTS;
import static dev.ppl.core.map.MapLayout.SMALLEST_BLOCK;
import static dev.ppl.core.map.MapLayout.TABLE;
import static dev.ppl.core.map.MapLayout.USED;
import static dev.ppl.core.map.MapLayout.block;
import static dev.ppl.core.map.MapLayout.capacity;
import static dev.ppl.core.map.MapLayout.isEntry;
import static dev.ppl.core.map.MapLayout.size;
import static dev.ppl.core.map.MapLayout.slotAt;
import static dev.ppl.core.map.MapLayout.slotHash;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;

/** Checks that a map's keys can be found, and that each block of its file is accounted for once. */
final class MapCheck {
  private final MapFile file;
  private final InvariantChecker check;
  private final long limit;
  private final Region memory;

  /** The blocks that the tables refer to, and those on free lists, until the walk has met them. */
  private final Set<Long> reachable = new HashSet<>();

  private final Set<Long> listed = new HashSet<>();

  MapCheck(MapFile file, InvariantChecker check) throws IOException {
    this.file = file;
    this.check = check;
    limit = file.reserved();
    memory = file.covering(limit);
  }

  /** The caller holds the latches of all segments, and has repaired them. */
  void run() {
    for (int number = 0; number < SEGMENTS; number++) {
      checkTable(number);
      checkLists(new Arena(memory, MapLayout.segment(number) + MapLayout.ARENA));
    }
    checkLists(new Arena(memory, ROOT_ARENA));
    for (int number = 0; number < SEGMENTS; number++) {
      long segment = MapLayout.segment(number);
      if (memory.getLong(segment + MapLayout.INLINE) != 0) {
        walk(segment + MapLayout.INLINE, segment + MapLayout.INLINE_END, 0);
      }
    }
    walk(HEAP, memory.getLong(END), IN_ROOT);
    check.requireEqual("number of blocks in use that are not in its heap", reachable.size(), 0);
    check.requireEqual("number of listed blocks that are not free", listed.size(), 0);
  }

  private void checkTable(int number) {
    int segment = MapLayout.segment(number);
    long table = memory.getLong((long) segment + TABLE);
    long count = 0;
    long used = 0;
    for (int index = 0; index < capacity(table); index++) {
      long slot = memory.getLong(slotAt(table, index));
      used += slot == EMPTY ? 0 : 1;
      if (isEntry(slot)) {
        count++;
        checkEntry(number, table, index, block(slot));
      }
    }
    long loose = memory.getLong((long) segment + MapLayout.LOOSE);
    check.require(loose == 0 || reachable.add(loose), "the loose block at %d is in use", loose);
    if (capacity(table) != 0) {
      check.require(reachable.add(block(table)), "the table of segment %d is loose", number);
      check.require(used < capacity(table), "segment %d has no empty slot", number);
    }
    check.requireEqual("count of entries", memory.getLong((long) segment + COUNT), count);
    check.requireEqual("count of used slots", memory.getLong((long) segment + USED), used);
  }

  private void checkEntry(int number, long table, int index, long entry) {
    long lengths = memory.getLong(entry + LENGTHS);
    if (!reachable.add(entry) || MapLayout.entrySize(lengths) > size(memory.getLong(entry))) {
      check.require(false, "the entry at %d is in two slots, or longer than its block", entry);
      return;
    }
    byte[] key = new byte[MapLayout.keyLength(lengths)];
    memory.getBytes(entry + KEY, key, 0, key.length);
    long hash = KeyBytes.hash(key, file.seed);
    check.require(
        MapLayout.segmentNumber(hash) == number
            && TableReader.find(memory, limit, table, slotHash(hash), key) == slotAt(table, index),
        "the entry at %d cannot be found by its key",
        entry);
  }

  private void checkLists(Arena arena) {
    for (int list = 0; list < LISTS; list++) {
      long previous = 0;
      long block = memory.getLong(arena.head(list));
      check.requireEqual(
          "bit of a free list", arena.nonemptyLists() >>> list & 1, block == 0 ? 0 : 1);
      for (; block != 0 && listed.add(block); block = memory.getLong(block + NEXT)) {
        check.require(
            arena.listFor(size(memory.getLong(block))) == list
                && memory.getLong(block + PREVIOUS) == previous,
            "the free block at %d is linked wrongly",
            block);
        previous = block;
      }
      check.require(block == 0, "the free block at %d is listed twice", block);
    }
  }

  /** Walks the root's heap or a chunk, and returns how many of its blocks are in use. */
  @CanIgnoreReturnValue
  private int walk(long start, long end, long inRoot) {
    int inUse = 0;
    boolean afterFree = false;
    for (long block = start; ; block += size(memory.getLong(block))) {
      long header = memory.getLong(block);
      long size = size(header);
      check.require(
          afterFree == ((header & PREVIOUS_FREE) != 0),
          "the block at %d is wrong about its neighbour",
          block);
      if (block == end || size < SMALLEST_BLOCK || size > end - block) {
        check.require(
            block == end && size == 0, "the block at %d is lost, or has a wrong size", block);
        return inUse;
      }
      if ((header & FREE) != 0) {
        check.require(
            !afterFree && listed.remove(block) && memory.getLong(block + size - Long.BYTES) == size,
            "the free block at %d is unmerged, unlisted or has no size at its end",
            block);
      } else {
        inUse++;
        check.require((header & IN_ROOT) == inRoot, "the block at %d names the wrong arena", block);
        long trailer = block + size - CHUNK_TRAILER;
        check.require(
            reachable.remove(block)
                || (inRoot != 0
                    && memory.getLong(trailer + HEADER) == block
                    && walk(block + HEADER, trailer, 0) > 0),
            "the block at %d has leaked",
            block);
      }
      afterFree = (header & FREE) != 0;
    }
  }
}
