package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * How a {@link ProcessPool} runs one task.
 *
 * <pre>{@code
 * TaskOptions guarded = TaskOptions.defaults().timeout(Duration.ofSeconds(30)).retries(1);
 * CompletableFuture<String> text = pool.call(guarded, () -> Files.readString(Path.of("a.txt")));
 * }</pre>
 *
 * <p>Options are immutable: each setter returns a changed copy.
 */
@CheckReturnValue
public final class TaskOptions implements Serializable {
  private static final long serialVersionUID = 1;

  /** Never changed once it is here. */
  private final Values values;

  private TaskOptions(Values values) {
    this.values = values;
  }

  /** Returns the options for one attempt on any worker, with no time limit. */
  public static TaskOptions defaults() {
    return new TaskOptions(new Values());
  }

  /**
   * Fails the task with a {@link TimeoutException} this long after its start. Time in the queue
   * does not count. The task's worker is replaced, which stops even a task that ignores interrupts
   * and releases what it held.
   *
   * @throws IllegalArgumentException if the time-out is not positive
   */
  public TaskOptions timeout(Duration timeout) {
    Values changed = values.copy();
    changed.timeout = Arguments.positive("a task's timeout", timeout);
    return new TaskOptions(changed);
  }

  /** Returns the time limit, if any. */
  public Optional<Duration> timeout() {
    return Optional.ofNullable(values.timeout);
  }

  /**
   * Reruns the task up to this many times after its worker's death, by default never. A task that
   * throws or times out is not rerun. A rerun starts from the beginning, and finds in shared memory
   * what the last run wrote.
   *
   * @throws IllegalArgumentException if {@code count} is negative
   */
  public TaskOptions retries(int count) {
    Arguments.atLeast("retries", count, 0);
    Values changed = values.copy();
    changed.retries = count;
    return new TaskOptions(changed);
  }

  /** Returns how often the task may be rerun. */
  public int retries() {
    return values.retries;
  }

  /**
   * Runs the task on the worker at this position in its pool, from 0, or on that worker's
   * replacement.
   *
   * @throws IllegalArgumentException if {@code position} is negative
   */
  public TaskOptions onWorker(int position) {
    Arguments.atLeast("worker position", position, 0);
    Values changed = values.copy();
    changed.position = position;
    return new TaskOptions(changed);
  }

  /** Returns the position of the chosen worker, if any. */
  public OptionalInt onWorker() {
    return values.position < 0 ? OptionalInt.empty() : OptionalInt.of(values.position);
  }

  private static final class Values implements Serializable {
    private static final long serialVersionUID = 1;

    @Nullable Duration timeout;
    int retries;
    int position = -1;

    Values copy() {
      Values copy = new Values();
      copy.timeout = timeout;
      copy.retries = retries;
      copy.position = position;
      return copy;
    }
  }
}
