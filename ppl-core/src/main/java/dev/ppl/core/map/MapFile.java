package dev.ppl.core.map;

import static dev.ppl.core.map.MapLayout.END;
import static dev.ppl.core.map.MapLayout.HEADER;
import static dev.ppl.core.map.MapLayout.HEAP;
import static dev.ppl.core.map.MapLayout.LATCH;
import static dev.ppl.core.map.MapLayout.LONGEST_FILE;
import static dev.ppl.core.map.MapLayout.RESERVED;
import static dev.ppl.core.map.MapLayout.ROOT_ARENA;
import static dev.ppl.core.map.MapLayout.ROOT_LATCH;
import static dev.ppl.core.map.MapLayout.SEED;
import static dev.ppl.core.map.MapLayout.SEGMENTS;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.FileLatch;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.shm.NoSpaceException;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * One participant's mappings of a map's file, and the root allocator. When the file outgrows the
 * latest mapping it is mapped anew; the earlier mappings stay, since threads may be using them.
 */
final class MapFile implements DataFiles.Attachment {
  private static final long SHORTEST_MAPPING = 4 << 20;

  /** Each new mapping has to fault its pages in again, so there should be few. */
  private static final int MAPPING_GROWTH = 8;

  /** A large file's mapping is only this much more than twice its length, to spare addresses. */
  private static final long MOST_SLACK = 1 << 30;

  private static final long PAGE = 4096;
  private static final long LEAST_GROWTH = 64 << 10;

  /** Reserving this much takes about a millisecond. */
  private static final long MOST_GROWTH = 4 << 20;

  /** The first mapping, which always covers the header and the segments. */
  final Region first;

  final long seed;
  final Segment[] segments = new Segment[SEGMENTS];
  final FileLatch rootLatch;

  private final DataFiles files;
  private final ElementKey key;
  private final List<Region> mappings = new ArrayList<>();
  private boolean detached;
  private volatile Region latest;

  /** Guarded by the root latch. */
  private Arena root;

  MapFile(ElementContext context, ElementKey key, SharedFile file) throws IOException {
    files = context.dataFiles();
    this.key = key;
    first = file.map(SHORTEST_MAPPING);
    mappings.add(first);
    latest = first;
    seed = first.getLong(SEED);
    rootLatch = new FileLatch(context, first, ROOT_LATCH);
    root = new Arena(first, ROOT_ARENA);
    for (int number = 0; number < SEGMENTS; number++) {
      int base = MapLayout.segment(number);
      segments[number] =
          new Segment(this, first, base, new FileLatch(context, first, (long) base + LATCH));
    }
  }

  /** Makes the file of an empty map. */
  static void create(DataFiles files, long id) throws IOException {
    long length = roundUp(HEAP + HEADER);
    try (SharedFile file = files.create(id, length)) {
      Region memory = file.map(mappingLength(length));
      try {
        memory.setLong(SEED, ThreadLocalRandom.current().nextLong());
        memory.setLong(END, HEAP);
        memory.setLongRelease(RESERVED, length);
      } finally {
        memory.retire();
      }
    }
  }

  /**
   * Returns the length of the mapping for so many bytes. The portable back end extends a file to
   * that length, and would cut it short if another process extended it at the same time. So all
   * choose from one series of lengths, and the first to map each is the creator or the holder of
   * the root latch, in {@link #reserve}.
   */
  private static long mappingLength(long bytes) {
    long length = SHORTEST_MAPPING;
    while (length < bytes) {
      length += Math.min((MAPPING_GROWTH - 1) * length, length + MOST_SLACK);
    }
    return length;
  }

  private static long roundUp(long bytes) {
    return (bytes + PAGE - 1) & -PAGE;
  }

  /** Returns how much of the file may be touched. After detaching, that may be 0. */
  long reserved() {
    return first.getLongVolatile(RESERVED);
  }

  /** Returns a mapping of at least a length. */
  Region covering(long length) throws IOException {
    Region memory = latest;
    return length <= memory.length() ? memory : remap(length);
  }

  private synchronized Region remap(long length) throws IOException {
    if (detached) {
      throw new ClosedChannelException();
    }
    if (length > latest.length()) {
      try (SharedFile file = files.open(key.id())) {
        Region memory = file.map(mappingLength(length));
        mappings.add(memory);
        latest = memory;
      }
    }
    return latest;
  }

  /** Returns the root's arena, mapped and repaired, to a thread that has just taken its latch. */
  Arena root() throws IOException {
    Region memory = covering(reserved());
    if (root.memory != memory) {
      root = new Arena(memory, ROOT_ARENA);
    }
    root.log.rollBack();
    return root;
  }

  /** Undoes what a holder of the root latch has left uncommitted. */
  void repairRoot(CallRecord call) throws IOException {
    rootLatch.acquire(call, Timeouts.UNINTERRUPTIBLE);
    try {
      root();
    } finally {
      rootLatch.release(call);
    }
  }

  /**
   * Allocates a block of the root's, and in the same step writes where it is to a segment's word.
   *
   * @return the block, or 0 if there is none and the file may not grow
   */
  long allocate(CallRecord call, long size, long looseAt, boolean mayGrow) throws IOException {
    rootLatch.acquire(call, Timeouts.UNINTERRUPTIBLE);
    try {
      long block = root().allocate(size);
      if (block == 0 && mayGrow) {
        grow(size);
        block = root.allocate(size);
      }
      root.log.set(looseAt, block);
      root.log.commit();
      return block;
    } finally {
      rootLatch.release(call);
    }
  }

  /** Frees a block of the root's, and in the same step clears the segment's word that names it. */
  void free(CallRecord call, long block, long looseAt) throws IOException {
    rootLatch.acquire(call, Timeouts.UNINTERRUPTIBLE);
    try {
      root().free(block);
      root.log.set(looseAt, 0);
      root.log.commit();
    } finally {
      rootLatch.release(call);
    }
  }

  /** Adds at least so many bytes to the heap, in a step of its own. */
  private void grow(long size) throws IOException {
    long end = first.getLong(END);
    long least = roundUp(end + size + HEADER);
    if (least > LONGEST_FILE) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          key.describe()
              + " has reached the greatest size of a map, "
              + (LONGEST_FILE >>> 30)
              + " GiB; remove entries, or spread them over several maps");
    }
    long ahead = Math.max(LEAST_GROWTH, Math.min(end / 8, MOST_GROWTH));
    try {
      reserve(Math.max(least, Math.min(roundUp(end + ahead), LONGEST_FILE)));
    } catch (NoSpaceException nearlyFull) {
      reserve(least);
    }
    root().extendTo(reserved() - HEADER);
    root.log.commit();
  }

  private void reserve(long length) throws IOException {
    long reserved = reserved();
    if (length > reserved) {
      covering(length); // First, since every later call needs a mapping of all that is reserved.
      try (SharedFile file = files.open(key.id())) {
        file.reserve(reserved, length - reserved);
      }
      first.setLongRelease(RESERVED, length);
    }
  }

  /** Frees whatever latches a failed call holds. */
  void releaseLatches(int failedId) {
    rootLatch.releaseIfHeld(failedId);
    for (Segment segment : segments) {
      segment.latch.releaseIfHeld(failedId);
    }
  }

  /** The root latch is held only under a segment's. */
  @Override
  public void quiesce() {
    for (Segment segment : segments) {
      segment.latch.quiesce();
    }
    rootLatch.quiesce();
  }

  @Override
  public synchronized void detach() {
    detached = true;
    for (Region mapping : mappings) {
      mapping.retire();
    }
  }

  /** Returns the failure for a file that the library cannot have left as it is. */
  PplException damaged(String reason) {
    return new PplException(
        Status.DAMAGED,
        key.describe() + " is damaged: " + reason + "; delete it and create it again");
  }
}
