package dev.ppl.core.map;

import static dev.ppl.core.map.MapLayout.ARENA;
import static dev.ppl.core.map.MapLayout.CHUNK_TRAILER;
import static dev.ppl.core.map.MapLayout.COUNT;
import static dev.ppl.core.map.MapLayout.EMPTY;
import static dev.ppl.core.map.MapLayout.HEADER;
import static dev.ppl.core.map.MapLayout.INTENT_AT;
import static dev.ppl.core.map.MapLayout.INTENT_COUNT;
import static dev.ppl.core.map.MapLayout.INTENT_REPLACED;
import static dev.ppl.core.map.MapLayout.INTENT_USED;
import static dev.ppl.core.map.MapLayout.INTENT_WORD;
import static dev.ppl.core.map.MapLayout.IN_ROOT;
import static dev.ppl.core.map.MapLayout.KEY;
import static dev.ppl.core.map.MapLayout.LENGTHS;
import static dev.ppl.core.map.MapLayout.LOOSE;
import static dev.ppl.core.map.MapLayout.PREVIOUS_FREE;
import static dev.ppl.core.map.MapLayout.TABLE;
import static dev.ppl.core.map.MapLayout.TOMBSTONE;
import static dev.ppl.core.map.MapLayout.USED;
import static dev.ppl.core.map.MapLayout.USES_ROOT;
import static dev.ppl.core.map.MapLayout.VERSION;
import static dev.ppl.core.map.MapLayout.block;
import static dev.ppl.core.map.MapLayout.capacity;
import static dev.ppl.core.map.MapLayout.isEntry;
import static dev.ppl.core.map.MapLayout.slotAt;
import static dev.ppl.core.map.MapLayout.slotHash;

import dev.ppl.core.element.FileLatch;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.shm.NoSpaceException;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The changes to one segment of a map. Every method needs the segment's latch. */
final class Segment {
  /*
   * The table uses linear probing. Entries and tables are never changed in place: a change builds a
   * block, and then publishes it by one store to a slot or to the segment's table word.
   *
   *   1  allocate, and note the block as LOOSE      one step of the undo log
   *   2  fill the block
   *   3  record the intent: where, which word, and what that replaces
   *   4  store the word                             readers see the change from here on
   *   5  raise VERSION, set the counts, and make the replaced block the LOOSE one
   *   6  clear the intent
   *   7  free the LOOSE block, and clear LOOSE      one step of the undo log
   *
   * Whoever takes the latch first rolls the log back and then runs 5 and 6, leaving out 5 if the word
   * is not there. So after a death before 4 the new block is LOOSE, and after 4 the old one. Step 7 is
   * put off for a small block until the next change, which skips 7 and 1 if it needs just that size.
   *
   * A block that comes from the root or goes back to it changes hands in a step of the root's log,
   * which then includes LOOSE. USES_ROOT tells the next holder to have that log rolled back first.
   *
   * Readers take no latch. One that found a block before 4 may still be reading it after 7:
   *
   *   reader                         writer
   *   reads VERSION, and the slot
   *                                  4 to 7, and a later change reuses the block
   *   copies the block
   *   reads another VERSION, and starts over
   *
   * VERSION has 64 bits and does not wrap. A table's generation has 22, and misleads an iterator only
   * if its scan lasts for exactly a multiple of 2^22 rebuilds.
   *
   * Invariant: each block of the segment is free, LOOSE, or reachable from its table word. A table
   *   always has an empty slot.
   * Takes effect: at 4.
   * Death: see above. An Error is treated the same, except that the latch is released at once.
   * Progress: blocking among the segment's writers. A paused or dead writer holds up no reader.
   */

  /** Which keys a change applies to. */
  enum When {
    ALWAYS,
    ABSENT,
    PRESENT
  }

  private static final int SMALLEST_TABLE = 8;

  /** Larger blocks come straight from the root, so that all segments can reuse their space. */
  private static final int LARGEST_IN_CHUNK = 4096;

  private static final int SMALLEST_CHUNK = 512;
  private static final int LARGEST_CHUNK = 32 << 10;

  final FileLatch latch;
  final int base;
  private final MapFile file;
  private Arena arena;

  Segment(MapFile file, Region memory, int base, FileLatch latch) {
    this.file = file;
    this.base = base;
    this.latch = latch;
    arena = new Arena(memory, base + ARENA);
  }

  private long get(int field) {
    return arena.memory.getLong((long) base + field);
  }

  /** Stores after everything before, since what a death leaves depends on the order. */
  private void set(int field, long value) {
    arena.memory.setLongRelease((long) base + field, value);
  }

  /** Makes sure that the mapping covers the whole file. Call it between steps. */
  private void remap() throws IOException {
    Region memory = file.covering(file.reserved());
    if (arena.memory != memory) {
      arena = new Arena(memory, base + ARENA);
    }
  }

  /** Ends whatever the last holder of the latch has left unfinished. */
  void repair(CallRecord call) throws IOException {
    remap();
    arena.log.rollBack();
    if (get(USES_ROOT) != 0) {
      file.repairRoot(call);
      set(USES_ROOT, 0);
    }
    settleIntent();
  }

  /**
   * Stores or removes a key's value, and leaves the rest to {@link #tidy}.
   *
   * @param expected if not null, the change applies only to this value
   * @param value null to remove the key
   * @return the earlier value or null, whether or not the change applied
   */
  byte @Nullable [] exchange(
      CallRecord call,
      int hash,
      byte[] key,
      When when,
      byte @Nullable [] expected,
      byte @Nullable [] value)
      throws IOException {
    repair(call);
    long at = find(hash, key);
    if (at <= 0) {
      if (when != When.PRESENT && value != null) {
        insert(call, -at, hash, key, value);
      }
      return null;
    }
    long entry = block(arena.memory.getLong(at));
    long lengths = arena.memory.getLong(entry + LENGTHS);
    byte[] earlier = new byte[MapLayout.valueLength(lengths)];
    arena.memory.getBytes(entry + MapLayout.valueOffset(lengths), earlier, 0, earlier.length);
    if (when != When.ABSENT && (expected == null || Arrays.equals(expected, earlier))) {
      if (value != null) {
        publish(at, MapLayout.slot(hash, newEntry(call, key, value)), entry, get(COUNT), get(USED));
      } else {
        remove(call, at, entry);
      }
    }
    return earlier;
  }

  private long find(int hash, byte[] key) {
    long at = TableReader.find(arena.memory, file.reserved(), get(TABLE), hash, key);
    if (at == TableReader.TORN) {
      throw file.damaged("a slot points outside its file");
    }
    return at;
  }

  private void insert(CallRecord call, long vacant, int hash, byte[] key, byte[] value)
      throws IOException {
    long at = vacant;
    int capacity = capacity(get(TABLE));
    if ((at == 0 || arena.memory.getLong(at) == EMPTY) && get(USED) >= capacity - capacity / 4) {
      try {
        rebuild(call, true);
        at = -find(hash, key);
      } catch (NoSpaceException full) {
        // A crowded table is better than refusing an entry for which there is room.
        if (get(USED) >= capacity - 1 - capacity / 16) {
          throw full;
        }
      }
    }
    long used = get(USED) + (arena.memory.getLong(at) == EMPTY ? 1 : 0);
    publish(at, MapLayout.slot(hash, newEntry(call, key, value)), 0, get(COUNT) + 1, used);
  }

  private void remove(CallRecord call, long at, long entry) throws IOException {
    freeLoose(call);
    long table = get(TABLE);
    int index = (int) ((at - slotAt(table, 0)) / Long.BYTES);
    // No probe goes on past an empty slot, so the slot before one needs no tombstone.
    boolean endsRun = arena.memory.getLong(slotAt(table, index + 1)) == EMPTY;
    publish(at, endsRun ? EMPTY : TOMBSTONE, entry, get(COUNT) - 1, get(USED) - (endsRun ? 1 : 0));
  }

  private long newEntry(CallRecord call, byte[] key, byte[] value) throws IOException {
    long lengths = MapLayout.lengths(key.length, value.length);
    long entry = allocate(call, MapLayout.entrySize(lengths), true);
    Region memory = arena.memory;
    memory.setLong(entry + LENGTHS, lengths);
    KeyBytes.write(memory, entry + KEY, key);
    memory.setBytes(entry + MapLayout.valueOffset(lengths), value, 0, value.length);
    return entry;
  }

  /** Replaces the table by one without tombstones that is a quarter to a half full. */
  private void rebuild(CallRecord call, boolean mayGrowFile) throws IOException {
    long count = get(COUNT);
    int capacity = (int) Math.max(SMALLEST_TABLE, 4 * Long.highestOneBit(count));
    long block = allocate(call, HEADER + (long) capacity * Long.BYTES, mayGrowFile);
    if (block == 0) {
      return;
    }
    Region memory = arena.memory;
    long earlier = get(TABLE);
    long table = MapLayout.nextTable(earlier, block, capacity);
    memory.fill(block + HEADER, (long) capacity * Long.BYTES, (byte) 0);
    for (int index = 0; index < capacity(earlier); index++) {
      long slot = memory.getLong(slotAt(earlier, index));
      if (isEntry(slot)) {
        int target = slotHash(slot);
        while (memory.getLong(slotAt(table, target)) != EMPTY) {
          target++;
        }
        memory.setLong(slotAt(table, target), slot);
      }
    }
    publish((long) base + TABLE, table, block(earlier), count, count);
    settleIntent();
    freeLoose(call);
  }

  /** Step 1. It returns 0 only if the file would have to grow and may not. */
  private long allocate(CallRecord call, long size, boolean mayGrowFile) throws IOException {
    long block = get(LOOSE);
    if (block == 0 || (arena.memory.getLong(block) & ~PREVIOUS_FREE) != size) {
      freeLoose(call);
      block =
          size > LARGEST_IN_CHUNK
              ? allocateInRoot(call, size, mayGrowFile)
              : allocateInChunk(call, size, mayGrowFile);
    }
    // Filling the block destroys what a reader of the last version, or a rolled-back step, needs.
    VarHandle.storeStoreFence();
    return block;
  }

  private long allocateInChunk(CallRecord call, long size, boolean mayGrowFile) throws IOException {
    if (get(COUNT) == 0) {
      arena.addInline(base);
      arena.log.commit();
    }
    long block = arena.allocate(size);
    if (block == 0) {
      // Chunks grow with the segment, and hold a whole number of blocks like this one.
      long bytes = Math.max(SMALLEST_CHUNK, Math.min(size * (get(COUNT) / 8), LARGEST_CHUNK));
      long chunk =
          allocateInRoot(
              call, HEADER + Math.max(1, bytes / size) * size + CHUNK_TRAILER, mayGrowFile);
      if (chunk != 0) {
        arena.addChunk(chunk);
        block = arena.allocate(size);
      }
    }
    arena.log.set((long) base + LOOSE, block);
    arena.log.commit();
    return block;
  }

  private long allocateInRoot(CallRecord call, long size, boolean mayGrowFile) throws IOException {
    set(USES_ROOT, 1);
    long block = file.allocate(call, size, (long) base + LOOSE, mayGrowFile);
    set(USES_ROOT, 0);
    remap();
    return block;
  }

  /** Steps 3 and 4. */
  private void publish(long at, long word, long replaced, long count, long used) {
    set(INTENT_WORD, word);
    set(INTENT_REPLACED, replaced);
    set(INTENT_COUNT, count);
    set(INTENT_USED, used);
    set(INTENT_AT, at);
    arena.memory.setLongVolatile(at, word);
  }

  /** Steps 5 and 6. They may be done again after a death. */
  private void settleIntent() {
    long at = get(INTENT_AT);
    if (at != 0) {
      if (arena.memory.getLong(at) == get(INTENT_WORD)) {
        long replaced = get(INTENT_REPLACED);
        if (replaced != 0) {
          set(VERSION, get(VERSION) + 1);
        }
        set(COUNT, get(INTENT_COUNT));
        set(USED, get(INTENT_USED));
        set(LOOSE, replaced);
      }
      set(INTENT_AT, 0);
    }
  }

  /** Step 7. */
  private void freeLoose(CallRecord call) throws IOException {
    long loose = get(LOOSE);
    if (loose != 0 && (arena.memory.getLong(loose) & IN_ROOT) == 0) {
      loose = arena.free(loose);
      arena.log.set((long) base + LOOSE, loose);
      arena.log.commit();
    }
    if (loose != 0) {
      set(USES_ROOT, 1);
      file.free(call, loose, (long) base + LOOSE);
      set(USES_ROOT, 0);
    }
  }

  /** Ends a change, and shrinks a table that has become sparse. */
  void tidy(CallRecord call) throws IOException {
    settleIntent();
    long loose = get(LOOSE);
    if (loose != 0 && (get(COUNT) == 0 || (arena.memory.getLong(loose) & IN_ROOT) != 0)) {
      freeLoose(call);
    }
    long table = get(TABLE);
    if (get(COUNT) == 0 && block(table) >= MapLayout.HEAP) {
      // Its chunk would keep the free space on either side from merging.
      publish((long) base + TABLE, MapLayout.nextTable(table, 0, 1), block(table), 0, 0);
      settleIntent();
      freeLoose(call);
    } else if (capacity(table) > SMALLEST_TABLE && get(COUNT) < capacity(table) / 8) {
      rebuild(call, false);
    }
  }
}
