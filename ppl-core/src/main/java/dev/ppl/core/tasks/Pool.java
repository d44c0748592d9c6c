package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Cases;
import dev.ppl.Job;
import dev.ppl.Loop;
import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.TaskGroup;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.loops.Engine;
import dev.ppl.core.tasks.loops.Waiting;
import dev.ppl.core.tasks.worker.Request;
import dev.ppl.shm.Uninterruptibly;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * The face of a process pool: it turns each call into a {@link Submission} for the {@link
 * Scheduler}.
 */
@SuppressWarnings("FunctionalInterfaceClash") // see ProcessPool
final class Pool implements ProcessPool {
  private static final TaskOptions DEFAULTS = TaskOptions.defaults();

  /** How long {@link #workers()} waits for replacements that are on their way. */
  private static final long VACANCY_NANOS = SECONDS.toNanos(10);

  private final Scheduler scheduler;
  private final List<Slot> slots;
  private final Engine engine;

  private Pool(Scheduler scheduler, List<Slot> slots) {
    this.scheduler = scheduler;
    this.slots = slots;
    engine = new PoolEngine(scheduler, slots.size());
  }

  static Pool start(Recruiter recruiter, int size) {
    recruiter.sweep();
    List<Worker> first = List.of();
    try {
      first = recruiter.recruit(size);
    } catch (PplException e) {
      if (e.status() != Status.SPAWN_FAILED) {
        throw e;
      }
      // Each slot tries again, and then fails the pending futures with the cause.
    }
    Scheduler scheduler = new Scheduler(size, recruiter::replyLoader);
    List<Slot> slots = new ArrayList<>();
    for (int position = 0; position < size; position++) {
      slots.add(
          new Slot(scheduler, position, recruiter, first.isEmpty() ? null : first.get(position)));
    }
    scheduler.open(slots);
    slots.forEach(Slot::start);
    return new Pool(scheduler, slots);
  }

  @Override
  public <T> CompletableFuture<T> submit(Task<T> task) {
    return submit(task, DEFAULTS);
  }

  @Override
  public CompletableFuture<Void> submit(Job job) {
    return submit(job, DEFAULTS);
  }

  @Override
  public <T> CompletableFuture<T> submit(Task<T> task, TaskOptions options) {
    return enter(pack(Request.CALL, task, options));
  }

  @Override
  public CompletableFuture<Void> submit(Job job, TaskOptions options) {
    return enter(pack(Request.RUN, job, options));
  }

  @Override
  public <T> Future<T> submit(Callable<T> task) {
    return enter(pack(Request.CALL, task, DEFAULTS));
  }

  @Override
  public Future<?> submit(Runnable task) {
    return enter(pack(Request.RUN, task, DEFAULTS));
  }

  @Override
  public <T> Future<T> submit(Runnable task, T result) {
    return enter(this.<T>pack(Request.RUN, task, DEFAULTS).returning(result));
  }

  /** With no future to fail, it rejects what cannot be sent, and reports a failure as uncaught. */
  @Override
  public void execute(Runnable task) {
    Submission<Void> submission =
        new Submission<Void>(scheduler, DEFAULTS, Pool::reportFailure).pack(Request.RUN, task);
    try {
      submission.getNow(null);
    } catch (CompletionException e) {
      Throwable refusal = requireNonNull(e.getCause());
      throw new RejectedExecutionException(refusal.getMessage(), refusal);
    }
    scheduler.submit(submission);
  }

  @Override
  public <T> List<Future<T>> invokeAll(Collection<? extends Callable<T>> tasks)
      throws InterruptedException {
    return invokeAll(tasks, Long.MAX_VALUE, NANOSECONDS);
  }

  @Override
  public <T> List<Future<T>> invokeAll(
      Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
      throws InterruptedException {
    try (Batch<T> batch = new Batch<>(unit.toNanos(timeout))) {
      return batch.all(scheduler, tasks);
    }
  }

  @Override
  public <T> T invokeAny(Collection<? extends Callable<T>> tasks)
      throws InterruptedException, ExecutionException {
    try (Batch<T> batch = new Batch<>(Long.MAX_VALUE)) {
      return requireNonNull(batch.any(scheduler, tasks)).get();
    }
  }

  @Override
  public <T> T invokeAny(Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    try (Batch<T> batch = new Batch<>(unit.toNanos(timeout))) {
      Future<T> first = batch.any(scheduler, tasks);
      if (first == null) {
        throw new TimeoutException(
            "none of " + tasks.size() + " tasks succeeded within " + timeout + " " + unit);
      }
      return first.get();
    }
  }

  @Override
  public <K, T> TaskGroup<K, T> group() {
    return new Group<>(scheduler);
  }

  @Override
  public int parallelism() {
    return slots.size();
  }

  @Override
  public Loop loop(long from, long toExclusive) {
    return engine.loop(from, toExclusive);
  }

  @Override
  public Cases cases() {
    return engine.cases();
  }

  @Override
  public List<Participant> workers() {
    long start = System.nanoTime();
    List<Participant> workers = new ArrayList<>();
    for (Slot slot : slots) {
      Worker worker = slot.worker();
      while ((worker == null || !worker.isFit())
          && slot.mayGetWorker()
          && System.nanoTime() - start < VACANCY_NANOS) {
        Uninterruptibly.park(MILLISECONDS.toNanos(2));
        worker = slot.worker();
      }
      if (worker != null && !worker.hasExited()) {
        workers.add(worker.participant());
      }
    }
    return List.copyOf(workers);
  }

  @Override
  public void shutdown() {
    scheduler.shutdown();
  }

  @Override
  @CanIgnoreReturnValue
  public List<Runnable> shutdownNow() {
    return scheduler.shutdownNow();
  }

  @Override
  public boolean isShutdown() {
    return scheduler.isShutdown();
  }

  @Override
  public boolean isTerminated() {
    return scheduler.terminated().getCount() == 0;
  }

  @Override
  public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
    long nanos = Math.max(unit.toNanos(timeout), 0);
    long start = System.nanoTime();
    while (true) {
      Waiting.checkInterruptAndSignals();
      long left = nanos - (System.nanoTime() - start);
      boolean over = scheduler.terminated().await(Math.min(left, Waiting.SLICE_NANOS), NANOSECONDS);
      if (over || left <= 0) {
        return over;
      }
    }
  }

  @Override
  public void close() {
    shutdown();
    boolean interrupted = false;
    while (!isTerminated()) {
      try {
        scheduler.terminated().await();
      } catch (InterruptedException e) {
        interrupted = true;
        shutdownNow();
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private <T> Submission<T> pack(byte kind, Object task, TaskOptions options) {
    return new Submission<T>(scheduler, options, null).pack(kind, task);
  }

  private <T> Submission<T> enter(Submission<T> submission) {
    scheduler.submit(submission);
    return submission;
  }

  private static void reportFailure(Submission<?> submission) {
    Throwable failure = requireNonNull(submission.outcome()).failure();
    if (failure != null && !submission.isCancelled()) {
      Thread thread = Thread.currentThread();
      try {
        thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
      } catch (RuntimeException | Error e) {
        // Ignored, as the JVM ignores what such a handler throws.
      }
    }
  }

  @Override
  public String toString() {
    return "ProcessPool[" + slots.size() + " workers" + (isShutdown() ? ", shut down]" : "]");
  }
}
