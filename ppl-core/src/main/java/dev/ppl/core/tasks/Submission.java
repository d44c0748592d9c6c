package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.loops.Waiting;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Parcel;
import dev.ppl.core.tasks.worker.Request;
import dev.ppl.core.trace.Span;
import dev.ppl.shm.Uninterruptibly;
import java.nio.ByteBuffer;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A task on its way through a pool, and its future. */
final class Submission<T> extends CompletableFuture<T> {
  /** How long a task has to answer an interrupt before its worker is killed. */
  private static final long TASK_GRACE = MILLISECONDS.toNanos(250);

  /** The same for a loop's chunk, which stops by itself after the present iteration. */
  private static final long CHUNK_GRACE = SECONDS.toNanos(1);

  /** Bounds the reruns of a task whose mere arrival kills workers. */
  private static final int MAX_FALSE_STARTS = 3;

  private final Scheduler scheduler;
  private final TaskOptions options;
  private final ClassLoader loader;
  private final @Nullable Consumer<Submission<T>> onSettled;

  private @Nullable Request request;
  private @Nullable Object task;
  private @Nullable T fixedResult;
  private int deaths;
  private int falseStarts;
  private volatile boolean stopRequested;
  private volatile boolean settled;

  /** The order of submission. Set by the scheduler. */
  long ticket;

  /** Where the task is running, or null. Set by the scheduler. */
  volatile @Nullable Slot slot;

  /**
   * Makes an empty submission. {@code onSettled} runs once no worker is busy with it any more, and
   * must not block.
   */
  Submission(
      Scheduler scheduler, TaskOptions options, @Nullable Consumer<Submission<T>> onSettled) {
    this.scheduler = scheduler;
    loader = scheduler.replyLoader.get();
    this.options = requireNonNull(options, "options");
    this.onSettled = onSettled;
  }

  /** Copies the task in. If that is impossible, the future fails. */
  @CanIgnoreReturnValue
  Submission<T> pack(byte kind, Object task) {
    this.task = requireNonNull(task, "task");
    try {
      request = new Request.Whole(kind, Parcel.pack(task));
    } catch (PplException e) {
      completeExceptionally(e);
    }
    return this;
  }

  Submission<T> carrying(Request.Part part) {
    request = part;
    return this;
  }

  /** Sets the result for a Runnable, which stays in this JVM. */
  Submission<T> returning(@Nullable T result) {
    fixedResult = result;
    return this;
  }

  Request request() {
    return requireNonNull(request);
  }

  TaskOptions options() {
    return options;
  }

  /**
   * Returns the program's task in the form that {@code shutdownNow} returns, or null for a chunk.
   */
  @Nullable Runnable asRunnable() {
    if (request instanceof Request.Whole whole && whole.kind() == Request.CALL) {
      return new FutureTask<>((Callable<?>) requireNonNull(task));
    }
    return (Runnable) task;
  }

  /** Tells whether a caller might come and collect the result itself. */
  boolean mayBeCollected() {
    return onSettled == null;
  }

  long graceNanos() {
    return request instanceof Request.Part ? CHUNK_GRACE : TASK_GRACE;
  }

  boolean isStopRequested() {
    return stopRequested;
  }

  void requestStop() {
    stopRequested = true;
    Slot runner = slot;
    if (runner != null) {
      runner.alert();
    }
  }

  /** Counts the death of its worker, and tells whether the task is to run again. */
  boolean survivesDeath(boolean neverStarted) {
    return !isDone()
        && ((neverStarted && falseStarts++ < MAX_FALSE_STARTS) || deaths++ < options.retries());
  }

  @SuppressWarnings("unchecked") // the task's own result
  void accept(ByteBuffer reply) {
    Outcome outcome = Outcome.decode(reply, loader);
    Throwable failure = outcome.failure();
    if (failure == null) {
      complete(fixedResult != null ? fixedResult : (T) outcome.value());
    } else if (failure instanceof CancellationException || failure instanceof CompletionException) {
      // Bare, these two would be taken for the future's own.
      completeExceptionally(new CompletionException(failure));
    } else {
      completeExceptionally(failure);
    }
  }

  /** Called once, when the future is complete and neither a queue nor a worker has the task. */
  void settle() {
    request = null;
    task = null;
    settled = true;
    if (onSettled != null) {
      onSettled.accept(this);
    }
  }

  /** Returns null until the submission has settled. */
  @Nullable Outcome outcome() {
    if (!settled) {
      return null;
    }
    try {
      return Outcome.of(super.join());
    } catch (CompletionException e) {
      return Outcome.failed(requireNonNull(e.getCause()));
    } catch (CancellationException e) {
      return Outcome.failed(e);
    }
  }

  @Override
  @CanIgnoreReturnValue
  public boolean cancel(boolean mayInterruptIfRunning) {
    boolean cancelled = super.cancel(mayInterruptIfRunning);
    if (cancelled && !scheduler.dequeue(this) && mayInterruptIfRunning) {
      requestStop();
    }
    return cancelled;
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    await(Long.MAX_VALUE);
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    await(unit.toNanos(timeout));
    return super.get(0, NANOSECONDS);
  }

  @Override
  public T join() {
    while (!isDone()) {
      Uninterruptibly.call(
          () -> {
            await(Long.MAX_VALUE);
            return this;
          });
    }
    return super.join();
  }

  /** Waits until the future is done or the time is up. */
  void await(long nanos) throws InterruptedException {
    if (isDone()) {
      return;
    }
    try (Span unused = Span.waitFor("tasks")) {
      long start = System.nanoTime();
      Slot runner = slot;
      if (runner != null && !isDone()) {
        runner.collect(this, nanos);
      }
      while (!isDone()) {
        Waiting.checkInterruptAndSignals();
        long elapsed = System.nanoTime() - start;
        if (elapsed >= nanos) {
          return;
        }
        try {
          super.get(Math.min(nanos - elapsed, Waiting.SLICE_NANOS), NANOSECONDS);
        } catch (ExecutionException | CancellationException | TimeoutException e) {
          // The caller reads the outcome.
        }
      }
    }
  }
}
