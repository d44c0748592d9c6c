package dev.ppl.core.zone;

import static dev.ppl.core.zone.ZoneLayout.BIN_COUNT;
import static dev.ppl.core.zone.ZoneLayout.BLOCK_HEADER;
import static dev.ppl.core.zone.ZoneLayout.COOKIE;
import static dev.ppl.core.zone.ZoneLayout.END;
import static dev.ppl.core.zone.ZoneLayout.FREE;
import static dev.ppl.core.zone.ZoneLayout.IN_USE;
import static dev.ppl.core.zone.ZoneLayout.LENGTH;
import static dev.ppl.core.zone.ZoneLayout.LENGTH_BEFORE;
import static dev.ppl.core.zone.ZoneLayout.NEXT;
import static dev.ppl.core.zone.ZoneLayout.PREVIOUS;
import static dev.ppl.core.zone.ZoneLayout.binHead;
import static dev.ppl.core.zone.ZoneLayout.binMapWord;

import dev.ppl.shm.Region;
import java.lang.invoke.VarHandle;

/**
 * A zone's free lists: first fit, with splitting and coalescing. Free blocks are binned by length,
 * so that the search starts where a fit is likely and costs the same however many there are.
 */
final class FreeSpace {
  private static final int EXACT_BINS = 64;
  private static final int MAX_PROBES_IN_OWN_BIN = 8;

  private final Region memory;
  private final long shortestBlock;
  private final long freeFill;

  FreeSpace(Region memory, ZoneSettings settings) {
    this.memory = memory;
    shortestBlock = settings.length(1);
    freeFill = settings.freeFill();
  }

  /** Short blocks have a bin for each length; longer ones four bins for each doubling. */
  static int bin(long length) {
    if (length < EXACT_BINS * Long.BYTES) {
      return (int) length / Long.BYTES;
    }
    int power = 63 - Long.numberOfLeadingZeros(length);
    return EXACT_BINS + 4 * (power - 9) + (int) (length >>> (power - 2) & 3);
  }

  /**
   * Takes a block of at least some length out of the free space, or returns 0.
   *
   * @param exhaustive whether to look through every block that might fit
   */
  long take(long length, boolean exhaustive) {
    long block = find(length, exhaustive);
    if (block != 0) {
      unlink(block);
      long rest = length(block) - length;
      if (rest >= shortestBlock) {
        link(block + length, rest);
        memory.setLong(block + length + LENGTH_BEFORE, length);
        setLengthWord(block, length, FREE);
      }
    }
    return block;
  }

  private long find(long length, boolean exhaustive) {
    int bin = bin(length);
    long block = memory.getLong(binHead(bin));
    for (int probes = 0; block != 0 && (exhaustive || probes < MAX_PROBES_IN_OWN_BIN); probes++) {
      if (length(block) >= length) {
        return block;
      }
      block = memory.getLong(block + NEXT);
    }
    for (int from = bin + 1; from < BIN_COUNT; from = (from | 63) + 1) {
      long filled = memory.getLong(binMapWord(from)) >>> (from & 63);
      if (filled != 0) {
        return memory.getLong(binHead(from + Long.numberOfTrailingZeros(filled)));
      }
    }
    return 0;
  }

  /** Adds a block to the free space, merged with its free neighbours. */
  void release(long block) {
    long start = block;
    long end = block + length(block);
    setLengthWord(block, length(block), FREE);
    memory.setLong(block + COOKIE, 0);
    long next = end;
    if (isFree(next)) {
      unlink(next);
      end += length(next);
    }
    long before = memory.getLong(block + LENGTH_BEFORE);
    if (before != 0 && isFree(block - before)) {
      start -= before;
      unlink(start);
    }
    link(start, end - start);
    // Last, since a repair reads these headers until the merged length has been stored.
    if (start != block) {
      fill(block, BLOCK_HEADER);
    }
    if (end != next) {
      fill(next, BLOCK_HEADER);
    }
  }

  /** Gives free bytes the zone's fill, if it has one, after every earlier write. */
  void fill(long offset, long count) {
    if (freeFill != ZoneSettings.NO_FILL) {
      VarHandle.storeStoreFence();
      memory.fill(offset, count, (byte) freeFill);
    }
  }

  /** Lengthens the heap, into space that has been reserved. */
  void extend(long growth) {
    long end = memory.getLong(END);
    fill(end + BLOCK_HEADER, growth - BLOCK_HEADER);
    memory.setLong(end + growth + LENGTH, IN_USE);
    setLengthWord(end, growth, FREE);
    memory.setLongRelease(END, end + growth);
    release(end);
  }

  /** Returns how much free space lies at the heap's end. */
  long atEnd() {
    long end = memory.getLong(END);
    long before = memory.getLong(end + LENGTH_BEFORE);
    return before != 0 && isFree(end - before) ? before : 0;
  }

  /**
   * Writes a block's length and state. A repair relies on this word alone, so the store is ordered
   * after every earlier write and before every later one.
   */
  void setLengthWord(long block, long length, int state) {
    memory.setLongRelease(block + LENGTH, length | state);
    VarHandle.storeStoreFence();
  }

  /** Makes a range one free block. Its neighbours must not be free. */
  void link(long block, long length) {
    int bin = bin(length);
    long first = memory.getLong(binHead(bin));
    setLengthWord(block, length, FREE);
    memory.setLong(block + length + LENGTH_BEFORE, length);
    memory.setLong(block + NEXT, first);
    memory.setLong(block + PREVIOUS, 0);
    memory.setLong(binHead(bin), block);
    if (first != 0) {
      memory.setLong(first + PREVIOUS, block);
    } else {
      memory.setLong(binMapWord(bin), memory.getLong(binMapWord(bin)) | 1L << (bin & 63));
    }
  }

  private void unlink(long block) {
    int bin = bin(length(block));
    long next = memory.getLong(block + NEXT);
    long previous = memory.getLong(block + PREVIOUS);
    memory.setLong(previous != 0 ? previous + NEXT : binHead(bin), next);
    if (next != 0) {
      memory.setLong(next + PREVIOUS, previous);
    } else if (previous == 0) {
      memory.setLong(binMapWord(bin), memory.getLong(binMapWord(bin)) & ~(1L << (bin & 63)));
    }
  }

  private boolean isFree(long block) {
    return ZoneLayout.state(memory.getLong(block + LENGTH)) == FREE;
  }

  long length(long block) {
    return ZoneLayout.length(memory.getLong(block + LENGTH));
  }
}
