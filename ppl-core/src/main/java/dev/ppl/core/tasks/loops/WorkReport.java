package dev.ppl.core.tasks.loops;

import dev.ppl.core.tasks.wire.Outcome;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The result of one call of {@link Work#run}.
 *
 * @param outcomes what it returned
 * @param nanos how long it ran
 * @param failure why it returned nothing, or null
 * @param lost whether the executor lost it, as when its machine left the cluster
 */
record WorkReport(List<Outcome> outcomes, long nanos, @Nullable Throwable failure, boolean lost) {
  static WorkReport of(Work work, List<Outcome> inputs, BooleanSupplier stopped) {
    long start = System.nanoTime();
    try {
      List<Outcome> outcomes = work.run(inputs, stopped);
      return new WorkReport(outcomes, System.nanoTime() - start, null, false);
    } catch (Throwable e) {
      return failed(e);
    }
  }

  static WorkReport failed(Throwable failure) {
    return new WorkReport(List.of(), 0, failure, false);
  }
}
