package dev.ppl.core.zone;

import static dev.ppl.core.zone.Lookaside.NO_STACK;
import static dev.ppl.core.zone.ZoneLayout.BIN_MAP;
import static dev.ppl.core.zone.ZoneLayout.BLOCKS;
import static dev.ppl.core.zone.ZoneLayout.BLOCK_HEADER;
import static dev.ppl.core.zone.ZoneLayout.END;
import static dev.ppl.core.zone.ZoneLayout.HEADER_END;
import static dev.ppl.core.zone.ZoneLayout.HEAP;
import static dev.ppl.core.zone.ZoneLayout.IN_USE;
import static dev.ppl.core.zone.ZoneLayout.LENGTH;
import static dev.ppl.core.zone.ZoneLayout.LENGTH_BEFORE;
import static dev.ppl.core.zone.ZoneLayout.NEXT;
import static dev.ppl.core.zone.ZoneLayout.RESETTING;
import static dev.ppl.core.zone.ZoneLayout.SEAL;
import static dev.ppl.core.zone.ZoneLayout.SECRET;
import static dev.ppl.core.zone.ZoneLayout.SET_ASIDE;
import static dev.ppl.core.zone.ZoneLayout.SIZE;
import static dev.ppl.core.zone.ZoneLayout.STAMP;
import static dev.ppl.core.zone.ZoneLayout.USED_BYTES;

import dev.ppl.core.store.UndoLog;
import dev.ppl.shm.Region;
import java.util.concurrent.ThreadLocalRandom;

/** A zone's blocks, through one mapping that covers them all. Every method needs the latch. */
final class Blocks {
  /*
   * Invariant: the blocks tile the heap; each is in use, in one bin or on one stack; no two free
   *   ones are neighbours. ZoneCheck asserts all of this.
   * Takes effect: at the undo log's commit; a reset when its flag is set.
   * Death: the next holder of the latch rolls the log back, or finishes the reset.
   * Progress: blocking.
   */

  final Region memory;
  final ZoneSettings settings;
  final Lookaside lookaside;

  private final UndoLog log;
  private final FreeSpace freeSpace;

  Blocks(Region memory, ZoneSettings settings) {
    this.memory = memory;
    this.settings = settings;
    log = new UndoLog(memory, ZoneLayout.UNDO_LOG, ZoneLayout.UNDO_LOG_LENGTH);
    freeSpace = new FreeSpace(memory, log, settings.length(1));
    lookaside = new Lookaside(memory, log, freeSpace, settings);
  }

  /** Sets up a new file, with a heap of some length that has been reserved. */
  void format(long heapLength) {
    settings.write(memory);
    memory.setLong(ZoneLayout.RESERVED, HEAP + heapLength + BLOCK_HEADER);
    memory.setLong(END, HEAP + heapLength);
    memory.setLong(STAMP, ThreadLocalRandom.current().nextInt());
    clear();
  }

  /** Makes good what a dead holder of the latch left. */
  void repair() {
    log.rollBack();
    if (memory.getLong(RESETTING) != 0) {
      reset();
    }
  }

  /** Returns the reference of a new block, or 0 if the heap has no room for it. */
  long allocate(long size) {
    long stack = lookaside.stackFor(size);
    long block = stack == NO_STACK ? 0 : memory.getLong(stack);
    if (block == 0) {
      return handOut(freeSpace.take(settings.length(size), false), size);
    }
    log.set(stack, memory.getLong(block + NEXT));
    return handOut(block, size);
  }

  /** Like {@link #allocate}, but spares no effort, because the heap cannot grow. */
  long scavenge(long size) {
    lookaside.emptyAll();
    return handOut(freeSpace.take(settings.length(size), true), size);
  }

  private long handOut(long block, long size) {
    if (block == 0) {
      return 0;
    }
    long stamp = memory.getLong(STAMP) + 1;
    memory.setLong(STAMP, stamp);
    long reference = ZoneLayout.reference(stamp, block);
    setState(block, IN_USE);
    log.set(block + SEAL, ZoneLayout.seal(reference, memory.getLong(SECRET)));
    log.set(block + SIZE, size);
    count(1, size);
    log.commit();
    return reference;
  }

  /** Returns the size of the block of a reference, or 0 if that is not in use. */
  long sizeOf(long reference) {
    long block = ZoneLayout.bytes(reference) - BLOCK_HEADER;
    boolean inUse =
        reference > 0
            && block >= HEAP
            && block < memory.getLong(END)
            && memory.getLong(block + SEAL) == ZoneLayout.seal(reference, memory.getLong(SECRET));
    return inUse ? memory.getLong(block + SIZE) : 0;
  }

  /** Frees a block that is in use. */
  void free(long reference, long size) {
    long block = ZoneLayout.bytes(reference) - BLOCK_HEADER;
    long stack = lookaside.stackForFreed(size);
    if (stack == NO_STACK) {
      freeSpace.give(block);
    } else {
      setState(block, SET_ASIDE);
      log.set(block + NEXT, memory.getLong(stack));
      log.set(stack, block);
    }
    count(-1, -size);
    log.commit();
    // After the commit, so that a death cannot leave a block both in use and overwritten.
    fill(block + BLOCK_HEADER, size, settings.freeFill());
  }

  void fill(long offset, long count, long value) {
    if (value != ZoneSettings.NO_FILL) {
      memory.fill(offset, count, (byte) value);
    }
  }

  private void setState(long block, int state) {
    log.set(block + LENGTH, ZoneLayout.length(memory.getLong(block + LENGTH)) | state);
  }

  private void count(int blocks, long bytes) {
    log.set(BLOCKS, memory.getLong(BLOCKS) + blocks);
    log.set(USED_BYTES, memory.getLong(USED_BYTES) + bytes);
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
    freeSpace.extend(growth);
    log.commit();
  }

  /** Frees every block. */
  void reset() {
    memory.setLongVolatile(RESETTING, 1);
    fill(HEAP, heapLength(), settings.freeFill());
    clear();
    memory.setLongRelease(RESETTING, 0);
  }

  /** Rebuilds everything from the heap's length alone, so that it can be done again. */
  private void clear() {
    long length = heapLength();
    memory.setLong(SECRET, ThreadLocalRandom.current().nextLong());
    memory.fill(BIN_MAP, HEADER_END - BIN_MAP, (byte) 0);
    memory.setLong(BLOCKS, 0);
    memory.setLong(USED_BYTES, 0);
    memory.setLong(HEAP + length + LENGTH, IN_USE);
    memory.setLong(HEAP + LENGTH_BEFORE, 0);
    if (length > 0) {
      memory.setLong(HEAP + LENGTH, length | IN_USE);
      freeSpace.give(HEAP);
      log.commit();
    }
  }
}
