package dev.ppl.core.tasks.loops;

import java.io.Serializable;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A loop's body or a case's job, in the form in which it goes to a worker. */
public interface Work extends Serializable {
  /**
   * Runs {@code count} iterations from the index {@code first} on, and returns their result.
   *
   * @param stopped turns true when the result is no longer wanted
   */
  @Nullable Object run(long first, long count, BooleanSupplier stopped) throws Exception;
}
