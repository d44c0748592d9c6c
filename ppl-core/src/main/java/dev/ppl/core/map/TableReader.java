package dev.ppl.core.map;

import static dev.ppl.core.map.MapLayout.COUNT;
import static dev.ppl.core.map.MapLayout.EMPTY;
import static dev.ppl.core.map.MapLayout.HEADER;
import static dev.ppl.core.map.MapLayout.INTENT_AT;
import static dev.ppl.core.map.MapLayout.INTENT_COUNT;
import static dev.ppl.core.map.MapLayout.INTENT_WORD;
import static dev.ppl.core.map.MapLayout.KEY;
import static dev.ppl.core.map.MapLayout.LENGTHS;
import static dev.ppl.core.map.MapLayout.TABLE;
import static dev.ppl.core.map.MapLayout.TOMBSTONE;
import static dev.ppl.core.map.MapLayout.VERSION;
import static dev.ppl.core.map.MapLayout.block;
import static dev.ppl.core.map.MapLayout.capacity;
import static dev.ppl.core.map.MapLayout.isEntry;
import static dev.ppl.core.map.MapLayout.slotAt;
import static dev.ppl.core.map.MapLayout.slotHash;

import dev.ppl.shm.Region;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a segment's table without its latch. A block may be freed and reused while it is being
 * read, so every offset is checked against {@code limit}, the reserved length of the file, and a
 * result counts only if the segment's version is the same afterwards.
 */
final class TableReader {
  /** An entry's bytes. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record StoredEntry(byte[] key, byte[] value) {}

  /** In place of a slot: what was read made no sense. */
  static final long TORN = Long.MIN_VALUE;

  /** In place of a key or value: what was read made no sense, or the version has changed. */
  static final byte[] STALE = new byte[0];

  /** In place of a value that was not asked for. */
  static final byte[] UNREAD = new byte[0];

  private TableReader() {}

  /**
   * Probes for a key.
   *
   * @return where its slot is; or else minus where the first slot is that could take it; or 0 if
   *     there is no table; or {@link #TORN}
   */
  static long find(Region memory, long limit, long table, int hash, byte[] key) {
    if (!isWithin(table, limit)) {
      return TORN;
    }
    long vacant = 0;
    for (int probe = 0; probe < capacity(table); probe++) {
      long at = slotAt(table, hash + probe);
      long slot = memory.getLongVolatile(at);
      if (!isEntry(slot)) {
        vacant = vacant == 0 ? at : vacant;
        if (slot == EMPTY) {
          break;
        }
      } else if (slotHash(slot) == hash) {
        long entry = block(slot);
        if (entry + KEY + key.length > limit) {
          // Only a shorter key can be there, unless the file has grown or the slot is stale.
          if (entry + KEY > limit
              || MapLayout.keyLength(memory.getLong(entry + LENGTHS)) == key.length) {
            return TORN;
          }
        } else if (MapLayout.keyLength(memory.getLong(entry + LENGTHS)) == key.length
            && KeyBytes.isAt(memory, entry + KEY, key)) {
          return at;
        }
      }
    }
    return -vacant;
  }

  private static boolean isWithin(long table, long limit) {
    return block(table) + HEADER + (long) capacity(table) * Long.BYTES <= limit;
  }

  /**
   * Tells whether the segment still has a version, and so whether the reads made since that version
   * was read are valid.
   */
  static boolean isCurrent(Region memory, int segment, long version) {
    VarHandle.acquireFence();
    return memory.getLongVolatile((long) segment + VERSION) == version;
  }

  /** Returns a key's value, {@link #UNREAD} for it, null if there is none, or {@link #STALE}. */
  static byte @Nullable [] get(
      Region memory, long limit, int segment, int hash, byte[] key, boolean copies) {
    long version = memory.getLongVolatile((long) segment + VERSION);
    long at = find(memory, limit, memory.getLongVolatile((long) segment + TABLE), hash, key);
    if (at > 0 && copies) {
      return copy(memory, limit, segment, version, memory.getLongVolatile(at), false);
    }
    return at == TORN || !isCurrent(memory, segment, version) ? STALE : at > 0 ? UNREAD : null;
  }

  /** Returns the key or the value of a slot's entry, or {@link #STALE}. */
  private static byte[] copy(
      Region memory, long limit, int segment, long version, long slot, boolean ofKey) {
    long entry = block(slot);
    if (!isEntry(slot) || entry + KEY > limit) {
      return STALE;
    }
    long lengths = memory.getLong(entry + LENGTHS);
    // Checked before the array is made, since a stale length could be any number.
    if (entry + MapLayout.entrySize(lengths) > limit || !isCurrent(memory, segment, version)) {
      return STALE;
    }
    byte[] bytes = new byte[ofKey ? MapLayout.keyLength(lengths) : MapLayout.valueLength(lengths)];
    memory.getBytes(entry + (ofKey ? KEY : MapLayout.valueOffset(lengths)), bytes, 0, bytes.length);
    return isCurrent(memory, segment, version) ? bytes : STALE;
  }

  /** Returns the entries whose slots have a hash, or null if what was read is stale. */
  static @Nullable List<StoredEntry> entriesWith(
      Region memory, long limit, int segment, int hash, boolean withValues) {
    long version = memory.getLongVolatile((long) segment + VERSION);
    long table = memory.getLongVolatile((long) segment + TABLE);
    if (!isWithin(table, limit)) {
      return null;
    }
    List<StoredEntry> entries = new ArrayList<>(1);
    for (int probe = 0; probe < capacity(table); probe++) {
      long slot = memory.getLongVolatile(slotAt(table, hash + probe));
      if (slot == EMPTY) {
        break;
      } else if (slot != TOMBSTONE && slotHash(slot) == hash) {
        byte[] key = copy(memory, limit, segment, version, slot, true);
        byte[] value = withValues ? copy(memory, limit, segment, version, slot, false) : UNREAD;
        if (key == STALE || value == STALE) {
          return null;
        }
        entries.add(new StoredEntry(key, value));
      }
    }
    return isCurrent(memory, segment, version) ? entries : null;
  }

  /**
   * Returns the distinct hashes in a segment's table, or null if the table was replaced meanwhile.
   * They are sorted, which is unrelated to the order of their slots: inserting keys in that order
   * into a smaller table would pile them up in one run.
   */
  static int @Nullable [] hashes(Region memory, long limit, int segment) {
    long table = memory.getLongVolatile((long) segment + TABLE);
    if (!isWithin(table, limit)) {
      return null;
    }
    int[] hashes = new int[capacity(table)];
    int count = 0;
    for (int index = 0; index < hashes.length; index++) {
      long slot = memory.getLongVolatile(slotAt(table, index));
      if (isEntry(slot)) {
        hashes[count++] = slotHash(slot);
      }
    }
    if (memory.getLongVolatile((long) segment + TABLE) != table) {
      return null;
    }
    Arrays.sort(hashes, 0, count);
    int distinct = 0;
    for (int i = 0; i < count; i++) {
      if (distinct == 0 || hashes[distinct - 1] != hashes[i]) {
        hashes[distinct++] = hashes[i];
      }
    }
    return Arrays.copyOf(hashes, distinct);
  }

  /** Returns a segment's number of entries, also if a writer has died just after its change. */
  static long count(Region memory, long limit, int segment) {
    long at = memory.getLongVolatile((long) segment + INTENT_AT);
    boolean published =
        at != 0
            && at < limit
            && memory.getLongVolatile(at) == memory.getLongVolatile((long) segment + INTENT_WORD);
    return memory.getLongVolatile((long) segment + (published ? INTENT_COUNT : COUNT));
  }
}
