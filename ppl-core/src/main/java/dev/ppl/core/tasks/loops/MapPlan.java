package dev.ppl.core.tasks.loops;

import dev.ppl.Mapper;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.trace.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * All that a worker needs to map any batch of items.
 *
 * @param function what to apply
 * @param timeoutNanos the limit for each item, or 0
 * @param stopsAtFailure whether the items after a failed one are needless
 * @param maxBatchNanos the time after which a worker leaves the rest of its batch to be shared out
 *     again
 */
public record MapPlan(
    Mapper<@Nullable Object, ?> function,
    long timeoutNanos,
    boolean stopsAtFailure,
    long maxBatchNanos)
    implements Work {
  /** Tells whether the program has chosen the size of the batches. */
  public boolean hasFixedBatches() {
    return maxBatchNanos == Long.MAX_VALUE;
  }

  /** Applies the function to one item. */
  Outcome apply(@Nullable Object item) {
    return Outcome.unpacked(applyPacked(item));
  }

  /** Like {@link #apply}, but returns the outcome {@link Outcome#packed}. */
  @SuppressWarnings("NullAway") // does not see that the type argument is nullable
  public @Nullable Object applyPacked(@Nullable Object item) {
    try {
      return function.apply(item);
    } catch (Throwable e) {
      return Outcome.failed(e);
    }
  }

  @Override
  public List<Outcome> run(List<Outcome> items, BooleanSupplier stopped) {
    try (Span unused = Span.batch(function)) {
      return applyAll(items, stopped);
    }
  }

  private List<Outcome> applyAll(List<Outcome> items, BooleanSupplier stopped) {
    List<Outcome> outcomes = new ArrayList<>(items.size());
    long start = System.nanoTime();
    for (Outcome item : items) {
      if (stopped.getAsBoolean()) {
        break;
      }
      Outcome outcome =
          item.failure() != null
              ? item
              : timeoutNanos == 0 ? apply(item.value()) : ItemTimer.apply(this, item.value());
      outcomes.add(outcome);
      // An interrupt that an item leaves pending must not reach the next.
      if ((stopsAtFailure && outcome.failure() != null)
          || Thread.currentThread().isInterrupted()
          || System.nanoTime() - start > maxBatchNanos) {
        break;
      }
    }
    return outcomes;
  }
}
