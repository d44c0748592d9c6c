package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** How one task is run. Immutable: each setter checks its argument and returns a changed copy. */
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
   * Fails the task with a {@link TimeoutException} this long after its start. A task that ignores
   * interrupts is stopped by replacing its worker.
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
   * Reruns the task up to this often (default 0) after its worker's death, never after an
   * exception.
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

  /** Runs the task on the worker at this position, from 0, or on its replacement. */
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
