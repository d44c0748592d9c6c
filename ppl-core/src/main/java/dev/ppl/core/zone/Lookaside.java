package dev.ppl.core.zone;

import static dev.ppl.core.zone.ZoneLayout.LOOKASIDE;
import static dev.ppl.core.zone.ZoneLayout.NEXT;
import static dev.ppl.core.zone.ZoneLayout.SLOT_SCORES;
import static dev.ppl.core.zone.ZoneLayout.SLOT_SIZES;

import dev.ppl.ZoneOptions.Algorithm;
import dev.ppl.shm.Region;

/**
 * What tells the four algorithms apart: which sizes have a stack of freed blocks that are reused
 * without a search, a split or a merge. First fit has none, fixed size has one, quick fit has one
 * for each of the smallest sizes, and frequent sizes gives its stacks to the sizes freed most.
 */
final class Lookaside {
  static final long NO_STACK = 0;

  private static final int BEST_SCORE = 64;

  private final Region memory;
  private final FreeSpace freeSpace;
  private final boolean adaptive;
  private final long stacks;
  private final long smallest;
  private final int stepShift;

  Lookaside(Region memory, FreeSpace freeSpace, ZoneSettings settings) {
    this.memory = memory;
    this.freeSpace = freeSpace;
    boolean fixed = settings.algorithm() == Algorithm.FIXED_SIZE;
    adaptive = settings.algorithm() == Algorithm.FREQUENT_SIZES;
    stacks = fixed ? 1 : settings.algorithm() == Algorithm.FIRST_FIT ? 0 : settings.argument();
    smallest = fixed ? settings.size(settings.argument()) : settings.smallestBlockSize();
    stepShift = Long.numberOfTrailingZeros(settings.blockSize());
  }

  /** Returns how many stacks there are. */
  long stacks() {
    return stacks;
  }

  /** Returns the word that names a stack's top block. */
  static long stack(long number) {
    return LOOKASIDE + number * Long.BYTES;
  }

  /** Returns the stack of a size, or {@link #NO_STACK}. */
  long stackFor(long size) {
    if (adaptive) {
      for (long slot = 0; slot < stacks; slot++) {
        if (memory.getLong(SLOT_SIZES + slot * Long.BYTES) == size) {
          return stack(slot);
        }
      }
      return NO_STACK;
    }
    long number = (size - smallest) >>> stepShift;
    return number < stacks ? stack(number) : NO_STACK;
  }

  /** Like {@link #stackFor}, but learns from a block that is freed. */
  long stackForFreed(long size) {
    long stack = stackFor(size);
    if (!adaptive) {
      return stack;
    }
    if (stack != NO_STACK) {
      memory.setLong(scoreOf(stack), Math.min(BEST_SCORE, memory.getLong(scoreOf(stack)) + 1));
      return stack;
    }
    long weakest = stack(0);
    for (long slot = 1; slot < stacks; slot++) {
      if (memory.getLong(scoreOf(stack(slot))) < memory.getLong(scoreOf(weakest))) {
        weakest = stack(slot);
      }
    }
    long score = memory.getLong(scoreOf(weakest));
    memory.setLong(scoreOf(weakest), score > 0 ? score - 1 : 1);
    if (score > 0) {
      return NO_STACK;
    }
    empty(weakest);
    memory.setLong(weakest - LOOKASIDE + SLOT_SIZES, size);
    return weakest;
  }

  private static long scoreOf(long stack) {
    return stack - LOOKASIDE + SLOT_SCORES;
  }

  /** Returns every block to the free space. */
  void emptyAll() {
    for (long number = 0; number < stacks; number++) {
      empty(stack(number));
    }
  }

  private void empty(long stack) {
    for (long block = memory.getLong(stack); block != 0; block = memory.getLong(stack)) {
      memory.setLong(stack, memory.getLong(block + NEXT));
      freeSpace.release(block);
    }
  }
}
