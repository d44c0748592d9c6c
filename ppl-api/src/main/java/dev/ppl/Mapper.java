package dev.ppl;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A function that can travel to another JVM. What a lambda captures is copied; handles are shared.
 *
 * @param <T> the type of the argument
 * @param <R> the type of the result
 */
@FunctionalInterface
public interface Mapper<T extends @Nullable Object, R extends @Nullable Object>
    extends Serializable {
  /** Returns the result for one item. */
  R apply(T item) throws Exception;
}
