package dev.ppl;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * An executor whose workers are JVMs. Use one for work that may crash, hang or leak, or that is not
 * thread-safe: whatever a task does to its JVM costs only that task. The workers run the same class
 * path as the caller.
 *
 * <pre>{@code
 * try (ProcessPool pool = Ppl.createPool(4)) {
 *   CompletableFuture<Long> pid = pool.call(() -> ProcessHandle.current().pid());
 *   List<Integer> lengths = pool.map(List.of("a", "bb", "ccc"), String::length);
 *   System.out.println(pid.get() + " " + lengths);
 * }
 * }</pre>
 *
 * <p><b>What is copied.</b> What a task captures is copied when it is submitted, and its result is
 * copied back, up to 256 MiB each way. A value can be copied if it is serializable, a record of
 * such values, a {@code Path} or an {@code Optional}, or if it has a {@linkplain PoolOptions#codec
 * codec}. Handles on shared memory and elements are shared and not copied. Static fields are the
 * worker's own. A plain {@code Runnable} or {@code Callable} is accepted if it is serializable.
 *
 * <p><b>Failures.</b> A task's future fails with:
 *
 * <ul>
 *   <li>what the task threw, with the worker's stack trace;
 *   <li>a {@code TimeoutException}, if its {@linkplain TaskOptions#timeout(java.time.Duration)
 *       time} ran out;
 *   <li>a {@link PplException} with {@link Status#NOT_SERIALIZABLE}, if the task or its outcome
 *       cannot be copied;
 *   <li>one with {@link Status#WORKER_DIED}, if its worker crashed, exited or was killed;
 *   <li>one with {@link Status#SPAWN_FAILED}, if no worker could start in a few tries. The pool
 *       goes on trying.
 * </ul>
 *
 * <p>{@code cancel(true)} stops even a task that ignores interrupts, by replacing its worker.
 * Unfinished tasks keep this JVM alive, and an idle pool does not.
 *
 * <p><b>Memory consistency.</b> What a thread does before it submits a task <i>happens-before</i>
 * the task starts. What the task does <i>happens-before</i> its future completes with its result.
 *
 * <p><b>After a death.</b> A dead worker is replaced, and only the task that it was running fails
 * or is {@linkplain TaskOptions#retries(int) rerun}. What that task wrote to shared memory stays.
 * If the pool's own process dies, its workers end.
 *
 * @see Application#createPool(int, PoolOptions)
 */
@SuppressWarnings("FunctionalInterfaceClash") // a lambda becomes the serializable one, as intended
public interface ProcessPool extends ExecutorService, Parallel, AutoCloseable {
  /**
   * Queues a task for the next free worker. Unlike {@code submit}, this has no overload to which a
   * lambda could bind by mistake.
   *
   * @return a future for a copy of the task's result
   * @throws RejectedExecutionException if the pool is shut down, or the thread is interrupted while
   *     it waits for {@linkplain PoolOptions#maxQueued(int) room in the queue}
   */
  default <T extends @Nullable Object> CompletableFuture<T> call(Task<T> task) {
    return submit(task);
  }

  /**
   * Queues a task with a time-out, retries or a choice of worker.
   *
   * @return a future for a copy of the task's result
   * @throws IllegalArgumentException if the options name a worker's position that the pool does not
   *     have
   * @throws RejectedExecutionException as for {@link #call(Task)}
   */
  default <T extends @Nullable Object> CompletableFuture<T> call(
      TaskOptions options, Task<T> task) {
    return submit(task, options);
  }

  /**
   * Queues work without a result for the next free worker.
   *
   * @return a future that completes when the job has ended
   * @throws RejectedExecutionException as for {@link #call(Task)}
   */
  default CompletableFuture<Void> run(Job job) {
    return submit(job);
  }

  /**
   * Queues work without a result, with a time-out, retries or a choice of worker.
   *
   * @return a future that completes when the job has ended
   * @throws IllegalArgumentException if the options name a worker's position that the pool does not
   *     have
   * @throws RejectedExecutionException as for {@link #call(Task)}
   */
  default CompletableFuture<Void> run(TaskOptions options, Job job) {
    return submit(job, options);
  }

  /** Queues a task for the next free worker, exactly as {@link #call(Task)} does. */
  <T extends @Nullable Object> CompletableFuture<T> submit(Task<T> task);

  /** Queues a job for the next free worker, exactly as {@link #run(Job)} does. */
  CompletableFuture<Void> submit(Job job);

  /** Queues a task with options, exactly as {@link #call(TaskOptions, Task)} does. */
  <T extends @Nullable Object> CompletableFuture<T> submit(Task<T> task, TaskOptions options);

  /** Queues a job with options, exactly as {@link #run(TaskOptions, Job)} does. */
  CompletableFuture<Void> submit(Job job, TaskOptions options);

  /** Returns a new, empty group, which hands back tagged results as they finish. */
  <K, T extends @Nullable Object> TaskGroup<K, T> group();

  /**
   * Returns a future that completes when every worker has started and run its initializer. It fails
   * with {@link Status#SPAWN_FAILED} when one cannot start; the pool goes on trying, so a later
   * call may succeed. It fails with {@link Status#CLOSED} once the pool has ended.
   */
  default CompletableFuture<Void> ready() {
    CompletableFuture<?>[] probes = new CompletableFuture<?>[parallelism()];
    for (int position = 0; position < probes.length; position++) {
      probes[position] = run(TaskOptions.defaults().onWorker(position), () -> {});
    }
    return CompletableFuture.allOf(probes);
  }

  /**
   * Returns a value that each worker makes for itself at its first {@link WorkerLocal#get}, and
   * closes at its end if it is {@link AutoCloseable}.
   *
   * @throws UnsupportedOperationException in a pool of your own that does not override it
   */
  default <T extends @Nullable Object> WorkerLocal<T> workerLocal(Task<? extends T> factory) {
    throw new UnsupportedOperationException(getClass().getName() + " has no worker-local values");
  }

  /**
   * Runs a body once in every worker, as the members of a new team, and returns the results in the
   * order of rank. A worker's rank is its position. The body starts in a worker once that worker is
   * free of tasks queued earlier, and the team forms when it has started in all of them.
   *
   * <pre>{@code
   * DoubleArray values = Ppl.createDoubles("values", 1_000_000);
   * List<Double> totals =
   *     pool.team(
   *         team -> {
   *           double sum = 0;
   *           for (long i = team.from(values.length()); i < team.to(values.length()); i++) {
   *             sum += values.get(i);
   *           }
   *           return team.allReduce(sum, Team.Op.SUM);
   *         });
   * }</pre>
   *
   * <p>A member leaves the team when its body returns or throws, or its worker dies. A collective
   * that it had not entered then fails in the others with {@link Status#TEAM_BROKEN}.
   *
   * @throws ExecutionException once every member has ended, if any has failed. Its cause is the
   *     failure that broke the team, rather than what the other members saw of that
   * @throws InterruptedException if the caller is interrupted, which cancels the members
   * @throws RejectedExecutionException if the pool is shut down
   * @throws UnsupportedOperationException in a pool of your own that does not override it
   */
  default <T extends @Nullable Object> List<T> team(Mapper<Team, ? extends T> body)
      throws InterruptedException, ExecutionException {
    throw new UnsupportedOperationException(getClass().getName() + " cannot form a team");
  }

  /**
   * Returns the pool's counts at this moment.
   *
   * @throws UnsupportedOperationException in a pool of your own that does not override it
   */
  default State read() {
    throw new UnsupportedOperationException(getClass().getName() + " keeps no counts");
  }

  /**
   * Returns the present workers, in order of position. It waits up to 10 s for those that are
   * starting, and leaves out a position that has no worker.
   */
  List<Participant> workers();

  /**
   * Shuts the pool down, and waits until its tasks are done and its workers have ended. If the
   * thread is interrupted, this calls {@link #shutdownNow()}, goes on waiting, and returns with the
   * interrupt status set.
   */
  @Override
  void close();

  /**
   * A pool's counts. A batch of a map, and a worker's share of a loop, each count as one task.
   *
   * @param workers the workers that have run their initializer and can take tasks
   * @param busy the workers that have a task
   * @param queued the tasks that no worker has taken
   * @param completed the tasks that have returned
   * @param failed the tasks that have thrown, timed out, lost their worker or been cancelled
   * @param restarts the workers that have been started in place of one that ended, other than for
   *     being idle
   */
  record State(int workers, int busy, long queued, long completed, long failed, long restarts) {}
}
