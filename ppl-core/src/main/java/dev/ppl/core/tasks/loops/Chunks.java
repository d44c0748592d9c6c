package dev.ppl.core.tasks.loops;

import dev.ppl.Loop;
import dev.ppl.Task;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What a worker does with one chunk, for each kind of loop. */
final class Chunks {
  private Chunks() {}

  record ForEach(Loop.Body body, long step) implements Work {
    @Override
    public @Nullable Object run(long first, long count, BooleanSupplier stopped) throws Exception {
      for (long done = 0, index = first; done < count; done++, index += step) {
        check(stopped);
        body.run(index);
      }
      return null;
    }
  }

  record Sum(Loop.Term term, long step) implements Work {
    @Override
    public Object run(long first, long count, BooleanSupplier stopped) throws Exception {
      double sum = 0;
      for (long done = 0, index = first; done < count; done++, index += step) {
        check(stopped);
        sum += term.at(index);
      }
      return sum;
    }
  }

  record Reduce<A>(Task<A> start, Loop.Step<A> every, long step) implements Work {
    @Override
    public @Nullable Object run(long first, long count, BooleanSupplier stopped) throws Exception {
      A partial = start.call();
      for (long done = 0, index = first; done < count; done++, index += step) {
        check(stopped);
        partial = every.add(partial, index);
      }
      return partial;
    }
  }

  record Find(Loop.Condition condition, long step) implements Work {
    @Override
    public @Nullable Object run(long first, long count, BooleanSupplier stopped) throws Exception {
      for (long done = 0, index = first; done < count; done++, index += step) {
        check(stopped);
        if (condition.holds(index)) {
          return index;
        }
      }
      return null;
    }
  }

  /** Throws, because a partial result must never pass for a whole one. */
  private static void check(BooleanSupplier stopped) {
    if (stopped.getAsBoolean()) {
      throw new CancellationException("the chunk was stopped");
    }
  }
}
