package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Cases;
import dev.ppl.Job;
import dev.ppl.Loop;
import dev.ppl.MapOptions;
import dev.ppl.Mapper;
import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.Result;
import dev.ppl.Task;
import dev.ppl.TaskGroup;
import dev.ppl.TaskOptions;
import dev.ppl.Team;
import dev.ppl.WorkerLocal;
import dev.ppl.core.tasks.loops.Engine;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.tasks.worker.WorkerLocals;
import dev.ppl.shm.Uninterruptibly;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Implements {@link ProcessPool}. "Pools" in docs/design.md follows a task from here. */
@SuppressWarnings("FunctionalInterfaceClash") // see ProcessPool
final class Pool implements ProcessPool {
  private static final TaskOptions DEFAULTS = TaskOptions.defaults();

  /** How long {@link #workers()} waits for those that are on their way. */
  private static final long VACANCY_NANOS = 10_000_000_000L;

  private static final long VACANCY_POLL_NANOS = 2_000_000;

  final PoolRuntime runtime;
  private final Submitter submitter;
  private final Scheduler scheduler;
  private final PoolEngine engine;
  private final PoolTeams teams;

  Pool(PoolRuntime runtime) {
    this.runtime = runtime;
    submitter = runtime.submitter;
    scheduler = runtime.scheduler;
    engine = new PoolEngine(runtime);
    teams = new PoolTeams(runtime);
  }

  @Override
  public <T extends @Nullable Object> CompletableFuture<T> submit(Task<T> task) {
    return submit(task, DEFAULTS);
  }

  @Override
  public CompletableFuture<Void> submit(Job job) {
    return submit(job, DEFAULTS);
  }

  @Override
  public <T extends @Nullable Object> CompletableFuture<T> submit(
      Task<T> task, TaskOptions options) {
    return submitter.submit(submitter.<T>prepare(Request.CALL, task, options));
  }

  @Override
  public CompletableFuture<Void> submit(Job job, TaskOptions options) {
    return submitter.submit(submitter.<Void>prepare(Request.RUN, job, options));
  }

  @Override
  public <T extends @Nullable Object> Future<T> submit(Callable<T> task) {
    return submitter.submit(submitter.<T>prepare(Request.CALL, task, DEFAULTS));
  }

  @Override
  public Future<?> submit(Runnable task) {
    return submitter.submit(submitter.prepare(Request.RUN, task, DEFAULTS));
  }

  /** A Runnable with options binds to this method, and whoever wrote that meant them to apply. */
  @Override
  public <T extends @Nullable Object> Future<T> submit(Runnable task, T result) {
    SubmittedTask<T> submitted =
        submitter.prepare(
            Request.RUN, task, result instanceof TaskOptions options ? options : DEFAULTS);
    submitted.setFixedResult(result);
    return submitter.submit(submitted);
  }

  /** With no future to fail, it rejects what cannot be sent, and reports a failure as uncaught. */
  @Override
  public void execute(Runnable task) {
    SubmittedTask<Void> submitted = submitter.prepare(Request.RUN, task, DEFAULTS);
    Throwable refusal = submitted.failure;
    if (refusal != null) {
      throw new RejectedExecutionException(refusal.getMessage(), refusal);
    }
    submitted.setListener(Pool::reportFailure);
    submitter.submit(submitted);
  }

  private static void reportFailure(SubmittedTask<?> task) {
    if (task.future.isCompletedExceptionally() && !task.future.isCancelled()) {
      Thread thread = Thread.currentThread();
      try {
        thread.getUncaughtExceptionHandler().uncaughtException(thread, task.outcome().failure());
      } catch (RuntimeException | Error e) {
        // Ignored, as the JVM ignores what such a handler throws.
      }
    }
  }

  @Override
  public <T extends @Nullable Object> List<Future<T>> invokeAll(
      Collection<? extends Callable<T>> tasks) throws InterruptedException {
    return invokeAll(tasks, Long.MAX_VALUE, TimeUnit.NANOSECONDS);
  }

  @Override
  public <T extends @Nullable Object> List<Future<T>> invokeAll(
      Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
      throws InterruptedException {
    try (Invocation<T> invocation = new Invocation<>(runtime, unit.toNanos(timeout))) {
      return invocation.all(tasks);
    }
  }

  @Override
  public <T extends @Nullable Object> T invokeAny(Collection<? extends Callable<T>> tasks)
      throws InterruptedException, ExecutionException {
    try (Invocation<T> invocation = new Invocation<>(runtime, Long.MAX_VALUE)) {
      return requireNonNull(invocation.any(tasks)).get();
    }
  }

  @Override
  public <T extends @Nullable Object> T invokeAny(
      Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    try (Invocation<T> invocation = new Invocation<>(runtime, unit.toNanos(timeout))) {
      Future<T> first = invocation.any(tasks);
      if (first == null) {
        throw new TimeoutException(
            "none of " + tasks.size() + " tasks succeeded within " + timeout + " " + unit);
      }
      return first.get();
    }
  }

  @Override
  public <K, T extends @Nullable Object> TaskGroup<K, T> group() {
    return new Group<>(runtime);
  }

  @Override
  public int parallelism() {
    return runtime.size();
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
  public <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      Collection<T> items, Mapper<? super T, ? extends R> function)
      throws InterruptedException, ExecutionException {
    return engine.map(items, function);
  }

  @Override
  public <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    return engine.map(items, options, function);
  }

  @Override
  public <T extends @Nullable Object, R extends @Nullable Object> Stream<Result<T, R>> tryMap(
      Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    return engine.tryMap(items, options, function);
  }

  @Override
  public <T extends @Nullable Object> List<T> team(Mapper<Team, ? extends T> body)
      throws InterruptedException, ExecutionException {
    try (Engine.Hold unused = engine.hold()) {
      return teams.run(requireNonNull(body, "body"));
    }
  }

  @Override
  public <T extends @Nullable Object> WorkerLocal<T> workerLocal(Task<? extends T> factory) {
    return WorkerLocals.Key.of(factory);
  }

  @Override
  public CompletableFuture<Void> ready() {
    return runtime.availability.ready();
  }

  @Override
  public State read() {
    int serving = 0;
    for (int position = 0; position < runtime.size(); position++) {
      serving += runtime.supervisor(position).hasServingWorker() ? 1 : 0;
    }
    return scheduler.read(serving, runtime.availability.restarts());
  }

  @Override
  public List<Participant> workers() {
    long start = System.nanoTime();
    List<Participant> workers = new ArrayList<>();
    for (int position = 0; position < runtime.size(); position++) {
      Participant worker = runtime.supervisor(position).presentWorker();
      while (worker == null && isExpected(position) && System.nanoTime() - start < VACANCY_NANOS) {
        Uninterruptibly.park(VACANCY_POLL_NANOS);
        worker = runtime.supervisor(position).presentWorker();
      }
      if (worker != null) {
        workers.add(worker);
      }
    }
    return List.copyOf(workers);
  }

  private boolean isExpected(int position) {
    Availability.Condition condition = runtime.availability.get(position);
    return condition == Availability.Condition.STARTING
        || condition == Availability.Condition.READY;
  }

  @Override
  public void shutdown() {
    scheduler.shutdown();
    submitter.resumeAfterError();
    runtime.completions.waiters.wakeAll();
  }

  @Override
  @CanIgnoreReturnValue
  public List<Runnable> shutdownNow() {
    List<Runnable> unstarted = new ArrayList<>();
    List<PoolFuture<?>> futures = new ArrayList<>();
    scheduler.shutdownNow(
        task -> {
          if (task instanceof SubmittedTask<?> submitted) {
            Optional.ofNullable(submitted.asRunnable()).ifPresent(unstarted::add);
            futures.add(submitted.future);
          }
        });
    // The collector does this too, but perhaps not before the caller looks.
    futures.forEach(PoolFuture::settleCancelled);
    return unstarted;
  }

  /**
   * Ends the workers as {@link #shutdownNow} does and waits for that, but has later tasks fail
   * instead of rejecting them.
   */
  void endWorkers(PplException reason) throws InterruptedException {
    scheduler.refuseAndCancelAll(reason);
    runtime.collector.beforeWaiting();
    runtime.completions.waiters.await(runtime::hasEnded, Long.MAX_VALUE);
  }

  @Override
  public boolean isShutdown() {
    return scheduler.isShutdown();
  }

  @Override
  public boolean isTerminated() {
    return isShutdown() && runtime.hasEnded();
  }

  @Override
  public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
    runtime.collector.beforeWaiting();
    return runtime.completions.waiters.await(
        this::isTerminated, Math.max(unit.toNanos(timeout), 0));
  }

  @Override
  public void close() {
    shutdown();
    // A caller inside one of the pool's own loops cannot wait for that loop.
    scheduler.releaseAll();
    runtime.collector.beforeWaiting();
    boolean interrupted = false;
    while (!runtime.completions.waiters.parkUnless(this::isTerminated, Long.MAX_VALUE)) {
      if (Thread.interrupted()) {
        interrupted = true;
        shutdownNow();
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public String toString() {
    return "ProcessPool[" + runtime.size() + " workers" + (isShutdown() ? ", shut down]" : "]");
  }
}
