package dev.ppl.core.zone;

import static dev.ppl.core.zone.ZoneLayout.NEXT;
import static dev.ppl.core.zone.ZoneLayout.stack;
import static dev.ppl.core.zone.ZoneLayout.stackScore;
import static dev.ppl.core.zone.ZoneLayout.stackSize;

import dev.ppl.ZoneOptions.Algorithm;
import dev.ppl.shm.Region;

/**
 * Lookaside lists: stacks of freed blocks of one size each, which are reused without a search, a
 * split or a merge. The four allocation algorithms differ only in which sizes have a stack. First
 * fit has none, fixed size has one, quick fit has one for each of the smallest sizes, and frequent
 * sizes gives its stacks to the sizes freed most.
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

  /** Returns the stack of a size, or {@link #NO_STACK}. */
  long stackFor(long size) {
    if (adaptive) {
      for (long slot = 0; slot < stacks; slot++) {
        if (memory.getLong(stackSize(stack(slot))) == size) {
          return stack(slot);
        }
      }
      return NO_STACK;
    }
    long number = (size - smallest) >>> stepShift;
    return number < stacks ? stack(number) : NO_STACK;
  }

  /**
   * Like {@link #stackFor}, but for frequent sizes it also updates the scores. A size that has a
   * stack raises that stack's score. Any other size lowers the lowest score, or takes over that
   * stack if its score is 0.
   */
  long stackForFreed(long size) {
    long stack = stackFor(size);
    if (!adaptive) {
      return stack;
    }
    if (stack != NO_STACK) {
      memory.setLong(
          stackScore(stack), Math.min(BEST_SCORE, memory.getLong(stackScore(stack)) + 1));
      return stack;
    }
    long weakest = stack(0);
    for (long slot = 1; slot < stacks; slot++) {
      if (memory.getLong(stackScore(stack(slot))) < memory.getLong(stackScore(weakest))) {
        weakest = stack(slot);
      }
    }
    long score = memory.getLong(stackScore(weakest));
    memory.setLong(stackScore(weakest), score > 0 ? score - 1 : 1);
    if (score > 0) {
      return NO_STACK;
    }
    empty(weakest);
    memory.setLong(stackSize(weakest), size);
    return weakest;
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
