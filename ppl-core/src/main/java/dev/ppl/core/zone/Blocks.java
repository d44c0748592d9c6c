package dev.ppl.core.zone;

import static dev.ppl.core.zone.Lookaside.NO_STACK;
import static dev.ppl.core.zone.ZoneLayout.BIN_MAP;
import static dev.ppl.core.zone.ZoneLayout.BLOCK_HEADER;
import static dev.ppl.core.zone.ZoneLayout.BUSY;
import static dev.ppl.core.zone.ZoneLayout.CHANGING;
import static dev.ppl.core.zone.ZoneLayout.COOKIE;
import static dev.ppl.core.zone.ZoneLayout.END;
import static dev.ppl.core.zone.ZoneLayout.FREE;
import static dev.ppl.core.zone.ZoneLayout.HEADER_END;
import static dev.ppl.core.zone.ZoneLayout.HEAP;
import static dev.ppl.core.zone.ZoneLayout.IN_LOOKASIDE;
import static dev.ppl.core.zone.ZoneLayout.IN_USE;
import static dev.ppl.core.zone.ZoneLayout.LENGTH;
import static dev.ppl.core.zone.ZoneLayout.LENGTH_BEFORE;
import static dev.ppl.core.zone.ZoneLayout.NEXT;
import static dev.ppl.core.zone.ZoneLayout.RESETTING;
import static dev.ppl.core.zone.ZoneLayout.SECRET;
import static dev.ppl.core.zone.ZoneLayout.SIZE;
import static dev.ppl.core.zone.ZoneLayout.TALLY;
import static dev.ppl.core.zone.ZoneLayout.USED_BYTES;

import dev.ppl.shm.Region;
import java.lang.invoke.VarHandle;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A zone's allocator, working through one mapping that covers the whole heap. The caller must hold
 * the zone's latch.
 */
final class Blocks {
  /*
   * There is no undo log. Only the blocks' length words (length and state) must survive a death,
   * and each change to them is a single store. BUSY is set while anything else is out of date.
   *
   * Invariant: after every single write, the length words divide the heap into blocks without gaps,
   *   and say which are in use. Everything else (bins, stacks, boundary tags, counts) can be
   *   derived from them, and is correct whenever BUSY is 0. So is the fill, if the zone has one, of
   *   all but the header of each block that is not in use. ZoneCheck asserts all of this.
   * Takes effect: allocating and freeing at the store of the length word; a reset at the store to
   *   BUSY.
   * Death: the next holder of the latch finds BUSY set, and rebuilds the derived data in one walk.
   * Progress: blocking, under the latch.
   *
   * A stray write can corrupt any offset that is stored in the zone. So unchecked accesses reach only
   * the zone's header, and words that lie between offsets which have just been checked.
   */

  final Region memory;
  final ZoneSettings settings;
  final Lookaside lookaside;

  private final FreeSpace freeSpace;

  Blocks(Region memory, ZoneSettings settings) {
    this.memory = memory;
    this.settings = settings;
    freeSpace = new FreeSpace(memory, settings);
    lookaside = new Lookaside(memory, freeSpace, settings);
  }

  /** Sets up a new file, with a heap of some length that has been reserved. */
  void format(long heapLength) {
    settings.write(memory);
    memory.setLong(ZoneLayout.RESERVED, HEAP + heapLength + BLOCK_HEADER);
    memory.setLong(END, HEAP + heapLength);
    memory.setLong(TALLY, ThreadLocalRandom.current().nextLong());
    reset();
  }

  private void begin(int work) {
    memory.setLongUnchecked(BUSY, work);
    VarHandle.storeStoreFence();
  }

  private void end() {
    memory.setLongReleaseUnchecked(BUSY, 0);
  }

  /** Tells whether the mapping still covers the heap, and no {@link #repair} is due. */
  boolean isReady() {
    return memory.getLongUnchecked(END) + BLOCK_HEADER <= memory.length()
        && memory.getLongUnchecked(BUSY) == 0;
  }

  /** Repairs the zone if the previous holder of the latch died in the middle of a change. */
  void repair() {
    long work = memory.getLong(BUSY);
    if (work == RESETTING) {
      reset();
    } else if (work != 0) {
      rebuild();
    }
  }

  /** Returns the reference of a new block, or 0 if the heap has no room for it. */
  long allocate(long size) {
    long stack = lookaside.stackFor(size);
    long block = stack == NO_STACK ? 0 : memory.getLong(stack);
    if (block == 0) {
      return allocateFromFreeSpace(size, false);
    }
    long next = memory.getLong(block + NEXT);
    begin(CHANGING);
    memory.setLongUnchecked(stack, next);
    return markInUse(block, size);
  }

  /**
   * Like {@link #allocate}, but first empties the lookaside stacks and then searches every free
   * block that might fit. For when the heap cannot grow.
   */
  long allocateExhaustively(long size) {
    return allocateFromFreeSpace(size, true);
  }

  private long allocateFromFreeSpace(long size, boolean exhaustive) {
    begin(CHANGING);
    if (exhaustive) {
      lookaside.emptyAll();
    }
    long block = freeSpace.take(settings.length(size), exhaustive);
    if (block == 0) {
      end();
      return 0;
    }
    memory.setLong(block + SIZE, size);
    return markInUse(block, size);
  }

  /**
   * Ends the change that took a block, whose size has been stored. It counts the block itself, so
   * that the new stamp takes no second store.
   */
  private long markInUse(long block, long size) {
    long tally = ZoneLayout.afterAllocating(memory.getLongUnchecked(TALLY));
    long reference = ZoneLayout.reference(tally, block);
    long length = ZoneLayout.length(memory.getLong(block + LENGTH));
    memory.setLongUnchecked(
        block + COOKIE, ZoneLayout.cookie(reference, memory.getLongUnchecked(SECRET)));
    memory.setLongUnchecked(TALLY, tally);
    memory.setLongUnchecked(USED_BYTES, memory.getLongUnchecked(USED_BYTES) + size);
    memory.setLongRelease(block + LENGTH, length | IN_USE);
    end();
    return reference;
  }

  /** Returns the size of the block of a reference, or 0 if that is not in use. */
  long sizeOf(long reference) {
    long block = ZoneLayout.bytes(reference) - BLOCK_HEADER;
    if (reference <= 0 || block < HEAP || block >= memory.getLongUnchecked(END)) {
      return 0;
    }
    long size = memory.getLong(block + SIZE);
    long cookie = ZoneLayout.cookie(reference, memory.getLongUnchecked(SECRET));
    return memory.getLongUnchecked(block + COOKIE) == cookie ? size : 0;
  }

  /** Frees a block that is in use. */
  void free(long reference, long size) {
    long block = ZoneLayout.bytes(reference) - BLOCK_HEADER;
    long length = ZoneLayout.length(memory.getLongUnchecked(block + LENGTH));
    begin(CHANGING);
    long stack = lookaside.stackForFreed(size);
    count(-1, -size);
    if (stack == NO_STACK) {
      freeSpace.release(block);
    } else {
      long next = memory.getLong(stack);
      memory.setLongUnchecked(stack, block);
      memory.setLongUnchecked(block + LENGTH, length | IN_LOOKASIDE);
      // After the length word, because it overwrites the cookie.
      memory.setLongReleaseUnchecked(block + NEXT, next);
    }
    // Last, so that a death cannot leave a block both in use and overwritten.
    freeSpace.fill(block + BLOCK_HEADER, size);
    end();
  }

  void fill(long offset, long count, long value) {
    if (value != ZoneSettings.NO_FILL) {
      memory.fill(offset, count, (byte) value);
    }
  }

  private void count(int blocks, long bytes) {
    memory.setLongUnchecked(TALLY, memory.getLongUnchecked(TALLY) + blocks);
    memory.setLongUnchecked(USED_BYTES, memory.getLongUnchecked(USED_BYTES) + bytes);
  }

  long heapLength() {
    return memory.getLong(END) - HEAP;
  }

  /** Returns by how much the heap must grow for a block of some size. */
  long shortfall(long size) {
    return settings.length(size) - freeSpace.atEnd();
  }

  /** Lengthens the heap, into space that has been reserved. */
  void extend(long growth) {
    begin(CHANGING);
    freeSpace.extend(growth);
    end();
  }

  /** Frees every block. It trusts nothing but the heap's length. */
  void reset() {
    begin(RESETTING);
    memory.setLong(SECRET, ThreadLocalRandom.current().nextLong());
    freeSpace.setLengthWord(HEAP, heapLength(), FREE);
    rebuild();
  }

  /** Derives everything from the length words, merging each run of blocks that are not in use. */
  private void rebuild() {
    long end = memory.getLong(END);
    memory.fill(BIN_MAP, HEADER_END - BIN_MAP, (byte) 0);
    memory.setLong(TALLY, ZoneLayout.stampOnly(memory.getLong(TALLY)));
    memory.setLong(USED_BYTES, 0);
    memory.setLong(end + LENGTH, IN_USE);
    memory.setLong(HEAP + LENGTH_BEFORE, 0);
    for (long block = HEAP; block < end; ) {
      long next = block;
      while (isReclaimable(next, end)) {
        // An allocation that was cut short may have left a valid cookie.
        memory.setLong(next + COOKIE, 0);
        next = after(next, end);
      }
      if (next > block) {
        freeSpace.link(block, next - block);
        freeSpace.fill(block + BLOCK_HEADER, next - block - BLOCK_HEADER);
      } else {
        next = after(block, end);
        memory.setLong(next + LENGTH_BEFORE, next - block);
        count(1, memory.getLong(block + SIZE));
      }
      block = next;
    }
    end();
  }

  /**
   * Tells whether a block can be merged into free space. One with a corrupt length cannot, since
   * blocks in use may lie behind it.
   */
  private boolean isReclaimable(long block, long end) {
    return ZoneLayout.state(memory.getLong(block + LENGTH)) != IN_USE && hasValidLength(block, end);
  }

  /**
   * Returns the next block. A length that a stray write has corrupted ends the walk; {@link
   * ZoneCheck} reports it.
   */
  private long after(long block, long end) {
    return hasValidLength(block, end) ? block + freeSpace.length(block) : end;
  }

  private boolean hasValidLength(long block, long end) {
    long length = freeSpace.length(block);
    return length > 0 && length <= end - block;
  }
}
