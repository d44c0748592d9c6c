package dev.ppl;

import java.io.Serializable;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * A value of which each worker has its own, such as a parser or a connection. Tasks capture it like
 * a handle.
 *
 * <pre>{@code
 * WorkerLocal<Parser> parser = pool.workerLocal(() -> new Parser(grammar));
 * pool.call(() -> parser.get().parse(text));
 * }</pre>
 *
 * @param <T> the type of the value, which need not be serializable
 */
public interface WorkerLocal<T extends @Nullable Object> extends Serializable {
  /**
   * Returns this worker's value, which the first call makes. If the factory throws, so does this,
   * with a checked exception as the cause of a {@link CompletionException}; the next call tries
   * again.
   *
   * @throws IllegalStateException outside a pool's worker
   */
  T get();
}
