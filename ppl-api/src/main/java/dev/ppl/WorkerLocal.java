package dev.ppl;

import java.io.Serializable;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * A value of which each worker of a pool has its own, such as a parser or a connection that is
 * costly to make. Tasks capture it as they do a handle.
 *
 * <pre>{@code
 * WorkerLocal<MessageDigest> sha = pool.workerLocal(() -> MessageDigest.getInstance("SHA-256"));
 * byte[] data = {1, 2, 3};
 * byte[] hash = pool.call(() -> sha.get().digest(data)).get();
 * }</pre>
 *
 * <p><b>Memory consistency.</b> A worker runs one task at a time, so each task sees the value as
 * the worker's last task left it.
 *
 * <p><b>After a death.</b> The value is lost with its worker, and the replacement makes a new one.
 *
 * @param <T> the type of the value, which need not be serializable
 * @see ProcessPool#workerLocal
 */
public interface WorkerLocal<T extends @Nullable Object> extends Serializable {
  /**
   * Returns this worker's value, which the first call makes. If the factory throws an unchecked
   * exception, so does this. After a failure the next call tries again.
   *
   * @throws CompletionException if the factory throws a checked exception, which is the cause
   * @throws IllegalStateException if the caller is not in a pool's worker
   */
  T get();
}
