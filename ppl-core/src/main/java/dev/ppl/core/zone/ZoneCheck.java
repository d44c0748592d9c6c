package dev.ppl.core.zone;

import static dev.ppl.core.zone.ZoneLayout.BLOCK_HEADER;
import static dev.ppl.core.zone.ZoneLayout.FREE;
import static dev.ppl.core.zone.ZoneLayout.HEAP;
import static dev.ppl.core.zone.ZoneLayout.IN_LOOKASIDE;
import static dev.ppl.core.zone.ZoneLayout.IN_USE;
import static dev.ppl.core.zone.ZoneLayout.LENGTH;
import static dev.ppl.core.zone.ZoneLayout.LENGTH_BEFORE;
import static dev.ppl.core.zone.ZoneLayout.NEXT;
import static dev.ppl.core.zone.ZoneLayout.SIZE;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.Region;

/** One walk over a zone that checks its invariants, trusting none of its words. */
final class ZoneCheck {
  long freeBlocks;
  long freeBytes;
  long lookasideBlocks;

  private final Object zone;
  private final Blocks blocks;
  private final Region memory;
  private final long end;

  private ZoneCheck(Object zone, Blocks blocks) {
    this.zone = zone;
    this.blocks = blocks;
    memory = blocks.memory;
    end = memory.getLong(ZoneLayout.END);
  }

  /** Checks a zone under its latch, and returns what it counted. */
  static ZoneCheck run(Object zone, Blocks blocks) {
    ZoneCheck check = new ZoneCheck(zone, blocks);
    check.walkHeap();
    check.walkBins();
    check.walkStacks();
    return check;
  }

  private void walkHeap() {
    require(end >= HEAP && end + BLOCK_HEADER <= memory.getLong(ZoneLayout.RESERVED), end, "end");
    long inUse = 0;
    long usedBytes = 0;
    long lengthBefore = 0;
    int stateBefore = IN_USE;
    for (long block = HEAP; block < end; block += lengthBefore) {
      long length = ZoneLayout.length(memory.getLong(block + LENGTH));
      int state = ZoneLayout.state(memory.getLong(block + LENGTH));
      require(length > BLOCK_HEADER && length <= end - block, block, "length");
      require(length % blocks.settings.granule() == 0, block, "alignment");
      require(memory.getLong(block + LENGTH_BEFORE) == lengthBefore, block, "boundary tag");
      if (state == FREE) {
        require(stateBefore != FREE, block, "free neighbour");
        freeBlocks++;
        freeBytes += length;
      } else {
        long size = memory.getLong(block + SIZE);
        require(size > 0 && size <= length - BLOCK_HEADER, block, "size");
        if (state == IN_USE) {
          long reference =
              memory.getLong(block + ZoneLayout.COOKIE) ^ memory.getLong(ZoneLayout.SECRET);
          require(ZoneLayout.bytes(reference) == block + BLOCK_HEADER, block, "cookie");
          inUse++;
          usedBytes += size;
        } else {
          require(state == IN_LOOKASIDE, block, "state");
          lookasideBlocks++;
        }
      }
      if (state != IN_USE && blocks.settings.freeFill() != ZoneSettings.NO_FILL) {
        checkFill(block + BLOCK_HEADER, block + length);
      }
      lengthBefore = length;
      stateBefore = state;
    }
    require(memory.getLong(end + LENGTH) == IN_USE, end, "end mark");
    require(memory.getLong(end + LENGTH_BEFORE) == lengthBefore, end, "boundary tag");
    require(
        ZoneLayout.blocks(memory.getLong(ZoneLayout.TALLY)) == inUse,
        ZoneLayout.TALLY,
        "count of blocks");
    require(
        memory.getLong(ZoneLayout.USED_BYTES) == usedBytes, ZoneLayout.USED_BYTES, "byte count");
  }

  private void checkFill(long from, long to) {
    long pattern = (blocks.settings.freeFill() & 0xFF) * 0x0101010101010101L;
    for (long word = from; word < to; word += Long.BYTES) {
      if (memory.getLong(word) != pattern) {
        throw new PplException(
            Status.BAD_ZONE,
            zone
                + " is damaged: the word at offset "
                + word
                + " was written after it was freed; look for code that keeps a block's Memory or address, then reset the zone");
      }
    }
  }

  private void walkBins() {
    long listed = 0;
    for (int bin = 0; bin < ZoneLayout.BIN_COUNT; bin++) {
      long block = memory.getLong(ZoneLayout.binHead(bin));
      boolean mapped = (memory.getLong(ZoneLayout.binMapWord(bin)) >>> (bin & 63) & 1) != 0;
      require(mapped == (block != 0), ZoneLayout.binMapWord(bin), "map of bins");
      for (long previous = 0; block != 0; previous = block, block = memory.getLong(block + NEXT)) {
        require(isBlock(block, FREE) && ++listed <= freeBlocks, previous, "link");
        require(memory.getLong(block + ZoneLayout.PREVIOUS) == previous, block, "back link");
        require(
            FreeSpace.bin(ZoneLayout.length(memory.getLong(block + LENGTH))) == bin, block, "bin");
      }
    }
    require(listed == freeBlocks, ZoneLayout.BINS, "count of free blocks");
  }

  private void walkStacks() {
    long listed = 0;
    for (long number = 0; number < blocks.lookaside.stacks(); number++) {
      long stack = ZoneLayout.stack(number);
      for (long block = memory.getLong(stack); block != 0; block = memory.getLong(block + NEXT)) {
        require(
            isBlock(block, IN_LOOKASIDE) && ++listed <= lookasideBlocks, stack, "lookaside list");
        require(blocks.lookaside.stackFor(memory.getLong(block + SIZE)) == stack, block, "size");
      }
    }
    require(listed == lookasideBlocks, ZoneLayout.LOOKASIDE, "count of lookaside blocks");
  }

  private boolean isBlock(long block, int state) {
    return block >= HEAP
        && block < end
        && ZoneLayout.state(memory.getLong(block + LENGTH)) == state;
  }

  private void require(boolean holds, long offset, String what) {
    if (!holds) {
      throw new PplException(
          Status.BAD_ZONE,
          zone
              + " is damaged: wrong "
              + what
              + " at offset "
              + offset
              + "; look for native code that writes outside its block, then reset the zone");
    }
  }
}
