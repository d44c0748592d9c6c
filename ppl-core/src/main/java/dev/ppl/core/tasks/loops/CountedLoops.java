package dev.ppl.core.tasks.loops;

import dev.ppl.Loop;
import org.jspecify.annotations.Nullable;

/**
 * The inner loops, of which {@link InnerLoopCopies} makes a copy for each body.
 *
 * <p>The JIT unrolls, vectorizes and drops range checks only in a loop with an int counter, and
 * best when that is the index itself. Use no lambda here: its class would call the original, and
 * not the copy.
 */
final class CountedLoops implements InnerLoops {
  private static boolean hasIntIndexes(long first, long step, int count) {
    return step == 1 && first >= 0 && first <= Integer.MAX_VALUE - count;
  }

  @Override
  public void forEach(Loop.Body body, long first, long step, int count) throws Exception {
    if (hasIntIndexes(first, step, count)) {
      int end = (int) first + count;
      for (int index = (int) first; index < end; index++) {
        body.run(index);
      }
    } else {
      for (int i = 0; i < count; i++) {
        body.run(first + i * step);
      }
    }
  }

  @Override
  public double sum(Loop.Term term, double start, long first, long step, int count)
      throws Exception {
    double sum = start;
    if (hasIntIndexes(first, step, count)) {
      int end = (int) first + count;
      // Each term is added one iteration late. Java 25 vectorizes the plain loop into code that is
      // slower for products and quotients. The order is the same, and adding -0.0 changes no sum.
      double previous = -0.0;
      for (int index = (int) first; index < end; index++) {
        sum += previous;
        previous = term.at(index);
      }
      sum += previous;
    } else {
      for (int i = 0; i < count; i++) {
        sum += term.at(first + i * step);
      }
    }
    return sum;
  }

  @Override
  @SuppressWarnings("NullAway") // does not see that the type argument is nullable
  public @Nullable Object reduce(
      Loop.Step<@Nullable Object> every, @Nullable Object start, long first, long step, int count)
      throws Exception {
    Object partial = start;
    for (int i = 0; i < count; i++) {
      partial = every.add(partial, first + i * step);
    }
    return partial;
  }

  @Override
  public @Nullable Long find(Loop.Condition condition, long first, long step, int count)
      throws Exception {
    for (int i = 0; i < count; i++) {
      if (condition.holds(first + i * step)) {
        return first + i * step;
      }
    }
    return null;
  }
}
