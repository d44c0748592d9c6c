package dev.ppl;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A function that can be sent to another JVM as a {@link Task} can, and may throw checked
 * exceptions.
 *
 * <pre>{@code
 * Mapper<String, Long> size = name -> Files.size(Path.of(name));
 * List<Long> sizes = pool.map(List.of("a.txt", "b.txt"), size);
 * }</pre>
 *
 * @param <T> the type of the argument
 * @param <R> the type of the result
 */
@FunctionalInterface
public interface Mapper<T extends @Nullable Object, R extends @Nullable Object>
    extends Serializable {
  /**
   * Returns the result for one item.
   *
   * @throws Exception if it fails for this item
   */
  R apply(T item) throws Exception;
}
