package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.loops.Waiting;
import dev.ppl.core.tasks.worker.Request;
import dev.ppl.core.trace.Span;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/** The tasks of one {@code invokeAll} or {@code invokeAny}. None of them outlives the call. */
final class Batch<T> implements AutoCloseable {
  private final long start = System.nanoTime();
  private final long nanos;
  private final List<Submission<T>> submissions = new ArrayList<>();
  private final BlockingQueue<Submission<T>> settled = new LinkedBlockingQueue<>();

  Batch(long nanos) {
    this.nanos = nanos;
  }

  /** Returns the futures when all are done or the time is up. */
  List<Future<T>> all(Scheduler scheduler, Collection<? extends Callable<T>> tasks)
      throws InterruptedException {
    submit(scheduler, tasks);
    int left = submissions.size();
    while (left > 0 && next() != null) {
      left--;
    }
    return new ArrayList<>(submissions);
  }

  /** Returns the future of the first task to succeed, or null if the time is up. */
  @Nullable Future<T> any(Scheduler scheduler, Collection<? extends Callable<T>> tasks)
      throws InterruptedException, ExecutionException {
    if (tasks.isEmpty()) {
      throw new IllegalArgumentException("invokeAny has no tasks; give it at least one");
    }
    submit(scheduler, tasks);
    Throwable failure = null;
    for (int left = submissions.size(); left > 0; left--) {
      Submission<T> next = next();
      if (next == null || !next.isCompletedExceptionally()) {
        return next;
      }
      failure = requireNonNull(next.outcome()).failure();
    }
    throw new ExecutionException(failure);
  }

  /** Cancels the newest first, lest it take the place of an older one. */
  @Override
  public void close() {
    for (int i = submissions.size() - 1; i >= 0; i--) {
      submissions.get(i).cancel(true);
    }
  }

  private void submit(Scheduler scheduler, Collection<? extends Callable<T>> tasks) {
    for (Callable<T> task : List.copyOf(tasks)) {
      Submission<T> submission =
          new Submission<T>(scheduler, TaskOptions.defaults(), settled::add)
              .pack(Request.CALL, task);
      scheduler.submit(submission);
      submissions.add(submission);
    }
  }

  private @Nullable Submission<T> next() throws InterruptedException {
    try (Span unused = Span.waitFor("tasks")) {
      while (true) {
        Waiting.checkInterruptAndSignals();
        long elapsed = System.nanoTime() - start;
        boolean late = elapsed >= nanos;
        Submission<T> next =
            settled.poll(late ? 0 : Math.min(nanos - elapsed, Waiting.SLICE_NANOS), NANOSECONDS);
        if (next != null || late) {
          return next;
        }
      }
    }
  }
}
