package dev.ppl.core.tasks.worker;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Task;
import dev.ppl.WorkerLocal;
import dev.ppl.core.event.EnabledByTask;
import dev.ppl.shm.Log;
import java.util.Deque;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The values that this worker has made for {@link WorkerLocal}s. */
public final class WorkerLocals {
  private static final Map<Long, Holder> VALUES = new ConcurrentHashMap<>();
  private static final Deque<AutoCloseable> TO_CLOSE = new ConcurrentLinkedDeque<>();
  private static volatile boolean enabled;

  private WorkerLocals() {}

  /** A {@link WorkerLocal}: a number that names it in every worker, and how to make its value. */
  public record Key<T extends @Nullable Object>(long id, Task<? extends T> factory)
      implements WorkerLocal<T> {
    /** Returns a new one. */
    public static <T extends @Nullable Object> Key<T> of(Task<? extends T> factory) {
      return new Key<>(ThreadLocalRandom.current().nextLong(), requireNonNull(factory, "factory"));
    }

    @Override
    public T get() {
      try {
        return getOrThrow();
      } catch (RuntimeException e) {
        throw e;
      } catch (Exception e) {
        if (e instanceof InterruptedException) {
          Thread.currentThread().interrupt();
        }
        throw new CompletionException(e);
      }
    }

    /** Like {@link #get}, but throws what the factory threw. */
    @CanIgnoreReturnValue
    @SuppressWarnings({"unchecked", "NullAway"}) // this factory made it, and may make null
    public T getOrThrow() throws Exception {
      if (!enabled) {
        throw new IllegalStateException(
            "a WorkerLocal has a value only in a pool's worker; call get() inside the task");
      }
      Holder holder = VALUES.get(id);
      return (T)
          (holder != null ? holder : VALUES.computeIfAbsent(id, unused -> new Holder()))
              .get(factory);
    }
  }

  private static final class Holder {
    private volatile boolean made;
    private @Nullable Object value;

    @Nullable Object get(Task<?> factory) throws Exception {
      if (!made) {
        make(factory);
      }
      return value;
    }

    private synchronized void make(Task<?> factory) throws Exception {
      // What the factory enables belongs to the value, and outlasts the task that first needs it.
      boolean inTask = EnabledByTask.track(false);
      try {
        if (!made) {
          value = factory.call();
          made = true;
          if (value instanceof AutoCloseable closeable) {
            TO_CLOSE.push(closeable);
          }
        }
      } finally {
        EnabledByTask.track(inTask);
      }
    }
  }

  /**
   * Closes and drops the values. It runs as a task, so it has no time limit, unlike the worker's
   * exit.
   */
  public static void closeAndForgetAll() {
    closeAll();
    VALUES.clear();
  }

  static void enable() {
    enabled = true;
  }

  /** Closes the newest first, since it may use the older ones. */
  static void closeAll() {
    for (AutoCloseable value = TO_CLOSE.poll(); value != null; value = TO_CLOSE.poll()) {
      try {
        value.close();
      } catch (Exception | Error e) {
        Log.warn("cannot close a worker's " + value.getClass().getName(), e);
      }
    }
  }
}
