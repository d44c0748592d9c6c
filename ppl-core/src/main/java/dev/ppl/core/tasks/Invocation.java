package dev.ppl.core.tasks;

import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The tasks of one {@code invokeAll} or {@code invokeAny}. None of them outlives the call. */
final class Invocation<T extends @Nullable Object> implements AutoCloseable {
  private final long start = System.nanoTime();
  private final PoolRuntime pool;
  private final long nanos;
  private final List<Future<T>> futures = new ArrayList<>();
  private final Queue<SubmittedTask<T>> finished = new ConcurrentLinkedQueue<>();
  private final Waiters waiters = new Waiters();

  Invocation(PoolRuntime pool, long nanos) {
    this.pool = pool;
    this.nanos = Math.max(nanos, 0);
  }

  /** Returns the futures when all are done or the time is up. */
  List<Future<T>> all(Collection<? extends Callable<T>> tasks) throws InterruptedException {
    submit(tasks);
    int left = futures.size();
    while (left > 0 && next() != null) {
      left--;
    }
    return new ArrayList<>(futures);
  }

  /** Returns the future of the first task to succeed, or null if the time is up. */
  @Nullable Future<T> any(Collection<? extends Callable<T>> tasks)
      throws InterruptedException, ExecutionException {
    if (tasks.isEmpty()) {
      throw new IllegalArgumentException("invokeAny has no tasks; give it at least one");
    }
    submit(tasks);
    Throwable failure = null;
    for (int left = futures.size(); left > 0; left--) {
      SubmittedTask<T> next = next();
      if (next == null || !next.future.isCompletedExceptionally()) {
        return next == null ? null : next.future;
      }
      failure = next.outcome().failure();
    }
    throw new ExecutionException(failure);
  }

  /** Cancels the newest first, so that it cannot start on a worker that an older one has freed. */
  @Override
  public void close() {
    for (int i = futures.size() - 1; i >= 0; i--) {
      futures.get(i).cancel(true);
    }
  }

  /**
   * A task for which a bounded queue has no room in time is never submitted, and is cancelled with
   * the rest.
   */
  private void submit(Collection<? extends Callable<T>> tasks) throws InterruptedException {
    for (Callable<T> work : List.copyOf(tasks)) {
      SubmittedTask<T> task = pool.submitter.prepare(Request.CALL, work, TaskOptions.defaults());
      task.setListener(this::onFinished);
      futures.add(task.future);
      boolean unusedInTime = pool.submitter.trySubmit(task, left());
    }
  }

  private void onFinished(SubmittedTask<T> task) {
    task.addOnceTo(finished);
    waiters.wakeAll();
  }

  private long left() {
    return nanos == Timeouts.FOREVER ? nanos : nanos - (System.nanoTime() - start);
  }

  private @Nullable SubmittedTask<T> next() throws InterruptedException {
    pool.callers.await(waiters, () -> !finished.isEmpty(), null, left());
    return finished.poll();
  }
}
