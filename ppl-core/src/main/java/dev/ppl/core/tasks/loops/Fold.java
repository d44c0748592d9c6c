package dev.ppl.core.tasks.loops;

import java.util.HashMap;
import java.util.Map;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/** Combines the results of chunks in index order, in whatever order they arrive. */
final class Fold<A> {
  private final BinaryOperator<A> combine;
  private final Map<Long, @Nullable Object> early = new HashMap<>();
  private long combined;
  private @Nullable Object result;

  Fold(BinaryOperator<A> combine) {
    this.combine = combine;
  }

  void add(long chunk, @Nullable Object value) {
    if (chunk != combined) {
      early.put(chunk, value);
      return;
    }
    append(value);
    while (!early.isEmpty() && early.containsKey(combined)) {
      append(early.remove(combined));
    }
  }

  private void append(@Nullable Object next) {
    result = combined == 0 ? next : combine.apply(cast(result), cast(next));
    combined++;
  }

  /** Returns how many chunks are in the result. */
  long combined() {
    return combined;
  }

  A result() {
    return cast(result);
  }

  @SuppressWarnings({"unchecked", "NullAway"}) // the program's own steps made it, and may make null
  private A cast(@Nullable Object value) {
    return (A) value;
  }
}
