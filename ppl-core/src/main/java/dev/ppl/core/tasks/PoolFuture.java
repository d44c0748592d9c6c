package dev.ppl.core.tasks;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.wait.Waiters;
import dev.ppl.shm.Uninterruptibly;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A task's future. A thread that waits for it collects replies meanwhile, and has its signals
 * raised.
 */
final class PoolFuture<T extends @Nullable Object> extends CompletableFuture<T>
    implements BooleanSupplier {
  private final PoolRuntime pool;
  private final SubmittedTask<T> task;
  private volatile @Nullable Waiters waiters;

  PoolFuture(PoolRuntime pool, SubmittedTask<T> task) {
    this.pool = pool;
    this.task = task;
  }

  void settle(T value) {
    wakeBeforeCallbacks();
    super.complete(value);
    wakeWaiters();
  }

  void settleFailed(Throwable failure) {
    wakeBeforeCallbacks();
    super.completeExceptionally(failure);
    wakeWaiters();
  }

  void settleCancelled() {
    if (!isDone()) {
      settleCancelledAgain();
    }
  }

  /**
   * If the future is complete, this still runs the callbacks that are left and wakes the waiters.
   */
  void settleCancelledAgain() {
    wakeBeforeCallbacks();
    super.cancel(false);
    wakeWaiters();
  }

  /** The callback that was added last runs first, and the program's may block. */
  @SuppressWarnings("FutureReturnValueIgnored") // the action cannot fail
  private void wakeBeforeCallbacks() {
    if (getNumberOfDependents() > 0) {
      whenComplete((value, failure) -> wakeAll());
    }
  }

  private void wakeWaiters() {
    Waiters parked = waiters;
    if (parked != null) {
      parked.wakeAll();
    }
  }

  private void wakeAll() {
    wakeWaiters();
    pool.memory.caller.wake();
  }

  @Override
  @CanIgnoreReturnValue
  public boolean cancel(boolean mayInterruptIfRunning) {
    if (isDone()) {
      return isCancelled();
    }
    // First, so that the task cannot begin while the callbacks run.
    pool.scheduler.cancel(task, false);
    settleCancelled();
    pool.memory.caller.wake();
    if (mayInterruptIfRunning && isCancelled()) {
      pool.scheduler.cancel(task, true);
    }
    return isCancelled();
  }

  @Override
  @CanIgnoreReturnValue
  public boolean complete(T value) {
    wakeBeforeCallbacks();
    return onCompletedByProgram(super.complete(value));
  }

  @Override
  @CanIgnoreReturnValue
  public boolean completeExceptionally(Throwable failure) {
    wakeBeforeCallbacks();
    return onCompletedByProgram(super.completeExceptionally(failure));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // the action cannot fail
  public CompletableFuture<T> completeAsync(Supplier<? extends T> supplier, Executor executor) {
    whenComplete((value, failure) -> onCompletedByProgram(true));
    return super.completeAsync(supplier, executor);
  }

  @Override
  public void obtrudeValue(T value) {
    super.obtrudeValue(value);
    onCompletedByProgram(true);
  }

  @Override
  public void obtrudeException(Throwable failure) {
    super.obtrudeException(failure);
    onCompletedByProgram(true);
  }

  /** As after {@code orTimeout}: a task whose result nobody can get any more need not begin. */
  @CanIgnoreReturnValue
  private boolean onCompletedByProgram(boolean completed) {
    if (completed) {
      wakeAll();
      pool.scheduler.cancel(task, false);
    }
    return completed;
  }

  /**
   * Called for each {@code thenApply} and its kin, whose callbacks should not wait for the
   * collector's next round.
   */
  @Override
  public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
    if (!isDone()) {
      pool.collector.onCallbackAdded();
    }
    return new CompletableFuture<>();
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
    return super.get(0, TimeUnit.NANOSECONDS);
  }

  @Override
  public T join() {
    if (!isDone()) {
      Uninterruptibly.call(() -> await(Long.MAX_VALUE));
    }
    return super.join();
  }

  /** Tells whether the wait is over. */
  @Override
  public boolean getAsBoolean() {
    return isDone();
  }

  @CanIgnoreReturnValue
  private boolean await(long nanos) throws InterruptedException {
    return isDone() || pool.callers.await(waiters(), this, task, nanos);
  }

  private Waiters waiters() {
    synchronized (task) {
      Waiters parked = waiters;
      if (parked == null) {
        parked = new Waiters();
        waiters = parked;
      }
      return parked;
    }
  }
}
