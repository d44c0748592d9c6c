package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * How the workers of a {@link ProcessPool} or an {@link Actor} are started and renewed.
 *
 * <pre>{@code
 * PoolOptions options =
 *     PoolOptions.defaults()
 *         .spawn(SpawnOptions.defaults().jvmOptions("-Xmx512m"))
 *         .initializer(() -> System.loadLibrary("codec"))
 *         .maxTasksPerWorker(1000);
 * ProcessPool pool = Ppl.createPool(4, options);
 * }</pre>
 *
 * <p>Options are immutable: each setter returns a changed copy.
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
   * Sets how the workers' JVMs are started.
   *
   * @throws IllegalArgumentException if the options set a main class, arguments or {@code
   *     detached}, since workers run the pool's own main class and end with the pool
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

  /**
   * Sets a job that each worker, and each replacement, runs before its first task. If it throws,
   * that worker has failed to start.
   */
  public PoolOptions initializer(Job job) {
    Values changed = values.copy();
    changed.initializer = requireNonNull(job, "job");
    return new PoolOptions(changed);
  }

  /** Returns the initializer, if any. */
  public Optional<Job> initializer() {
    return Optional.ofNullable(values.initializer);
  }

  /**
   * Replaces a worker after this many tasks, chunks of a loop or batches of a map, to contain
   * leaks.
   *
   * @throws IllegalArgumentException if {@code count} is less than 1
   */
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

  /**
   * Limits the time that a worker has for its JVM's start and the initializer. One that takes
   * longer is killed, and counts as a failed start. Without a limit, a slow start is logged.
   *
   * @throws IllegalArgumentException if the time-out is not positive
   */
  public PoolOptions startTimeout(Duration timeout) {
    Values changed = values.copy();
    changed.startTimeout = Arguments.positive("startTimeout", timeout);
    return new PoolOptions(changed);
  }

  /** Returns the time limit for a worker's start, if any. */
  public Optional<Duration> startTimeout() {
    return Optional.ofNullable(values.startTimeout);
  }

  /**
   * Ends a worker that has had no task for this long. It is started again when there is work.
   *
   * @throws IllegalArgumentException if the time-out is not positive
   */
  public PoolOptions idleTimeout(Duration timeout) {
    Values changed = values.copy();
    changed.idleTimeout = Arguments.positive("idleTimeout", timeout);
    return new PoolOptions(changed);
  }

  /** Returns how long a worker may be idle, if that is limited. */
  public Optional<Duration> idleTimeout() {
    return Optional.ofNullable(values.idleTimeout);
  }

  /**
   * Makes submitting wait while this many tasks are queued. Running tasks do not count.
   *
   * @throws IllegalArgumentException if {@code tasks} is less than 1
   */
  public PoolOptions maxQueued(int tasks) {
    Values changed = values.copy();
    Arguments.atLeast("maxQueued", tasks, 1);
    changed.maxQueued = tasks;
    return new PoolOptions(changed);
  }

  /** Returns how many tasks may be queued, if that is limited. */
  public OptionalInt maxQueued() {
    return values.maxQueued == 0 ? OptionalInt.empty() : OptionalInt.of(values.maxQueued);
  }

  /**
   * Hands the workers' standard output and error to {@code line}, one line at a time and without
   * its line end, instead of passing them through. Calls for different workers may overlap. It
   * cannot be combined with {@link SpawnOptions#output(java.nio.file.Path)}.
   */
  public PoolOptions onOutput(BiConsumer<Participant, String> line) {
    Values changed = values.copy();
    changed.onOutput = requireNonNull(line, "line");
    return new PoolOptions(changed);
  }

  /** Returns who takes the workers' output, if anyone. */
  public Optional<BiConsumer<Participant, String>> onOutput() {
    return Optional.ofNullable(values.onOutput);
  }

  /**
   * Has this JVM log what workers log through SLF4J, {@link System.Logger} or {@code
   * java.util.logging}, under this JVM's levels. A record keeps its exception. Its mapped
   * diagnostic context (MDC) is that of the thread that submitted the task, with the worker's index
   * as {@code ppl.worker}.
   */
  public PoolOptions forwardLogs() {
    Values changed = values.copy();
    changed.forwardLogs = true;
    return new PoolOptions(changed);
  }

  /** Tells whether this JVM logs for the workers. */
  public boolean isForwardLogs() {
    return values.forwardLogs;
  }

  /**
   * Carries values of a type that is not serializable, wherever they occur in a capture or a
   * result. The factory runs once in this JVM and once in each worker, and its codec is used by one
   * thread at a time. Where several types fit a value, the one given first applies.
   */
  public <T> PoolOptions codec(Class<T> type, Task<Codec<T>> factory) {
    Values changed = values.copy();
    Map<Class<?>, Task<? extends Codec<?>>> codecs = new LinkedHashMap<>(codecs());
    codecs.put(requireNonNull(type, "type"), requireNonNull(factory, "factory"));
    changed.codecs = Collections.unmodifiableMap(codecs);
    return new PoolOptions(changed);
  }

  /** Returns the codecs' factories by type, in the order in which they were given. */
  public Map<Class<?>, Task<? extends Codec<?>>> codecs() {
    return values.codecs == null ? Map.of() : values.codecs;
  }

  private static final class Values implements Serializable {
    private static final long serialVersionUID = 1;

    SpawnOptions spawn = SpawnOptions.defaults();
    @Nullable Job initializer;
    int maxTasksPerWorker;
    @Nullable Duration startTimeout;
    @Nullable Duration idleTimeout;
    int maxQueued;
    @Nullable BiConsumer<Participant, String> onOutput;
    boolean forwardLogs;
    @Nullable Map<Class<?>, Task<? extends Codec<?>>> codecs;

    Values copy() {
      Values copy = new Values();
      copy.spawn = spawn;
      copy.initializer = initializer;
      copy.maxTasksPerWorker = maxTasksPerWorker;
      copy.startTimeout = startTimeout;
      copy.idleTimeout = idleTimeout;
      copy.maxQueued = maxQueued;
      copy.onOutput = onOutput;
      copy.forwardLogs = forwardLogs;
      copy.codecs = codecs;
      return copy;
    }
  }
}
