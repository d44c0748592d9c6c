package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * How a pool's workers are started and renewed. Immutable: each setter checks its argument and
 * returns a changed copy.
 */
@CheckReturnValue
public final class PoolOptions implements Serializable {
  private static final long serialVersionUID = 1;

  /** Never changed once it is here. */
  private final Values values;

  private PoolOptions(Values values) {
    this.values = values;
  }

  /** Returns the options for workers that are like this JVM and live as long as the pool. */
  public static PoolOptions defaults() {
    return new PoolOptions(new Values());
  }

  /**
   * Sets how workers are started. The pool supplies the main class and its arguments, and refuses
   * {@code detached}.
   */
  public PoolOptions spawn(SpawnOptions options) {
    requireNonNull(options, "options");
    if (options.mainClassName().isPresent()
        || options.arguments().isPresent()
        || options.isDetached()) {
      throw new IllegalArgumentException(
          "a pool's workers run the pool's own main class and end with it; leave out mainClass, args and detached, and use initializer for start-up code");
    }
    Values changed = values.copy();
    changed.spawn = options;
    return new PoolOptions(changed);
  }

  /** Returns how workers are started. */
  public SpawnOptions spawn() {
    return values.spawn;
  }

  /** Sets a job that each worker, and each replacement, runs before its first task. */
  public PoolOptions initializer(Job job) {
    Values changed = values.copy();
    changed.initializer = requireNonNull(job, "job");
    return new PoolOptions(changed);
  }

  /** Returns the initializer, if any. */
  public Optional<Job> initializer() {
    return Optional.ofNullable(values.initializer);
  }

  /** Replaces a worker after this many tasks or loop chunks, to contain leaks. */
  public PoolOptions maxTasksPerWorker(int count) {
    Arguments.atLeast("maxTasksPerWorker", count, 1);
    Values changed = values.copy();
    changed.maxTasksPerWorker = count;
    return new PoolOptions(changed);
  }

  /** Returns the tasks after which a worker is replaced, if limited. */
  public OptionalInt maxTasksPerWorker() {
    return values.maxTasksPerWorker == 0
        ? OptionalInt.empty()
        : OptionalInt.of(values.maxTasksPerWorker);
  }

  private static final class Values implements Serializable {
    private static final long serialVersionUID = 1;

    SpawnOptions spawn = SpawnOptions.defaults();
    @Nullable Job initializer;
    int maxTasksPerWorker;

    Values copy() {
      Values copy = new Values();
      copy.spawn = spawn;
      copy.initializer = initializer;
      copy.maxTasksPerWorker = maxTasksPerWorker;
      return copy;
    }
  }
}
