package dev.ppl;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * An executor whose workers are JVMs. A task and its result are copied, up to 256 MiB each way;
 * handles are shared. A plain {@code Runnable} or {@code Callable} is accepted if it is
 * serializable.
 *
 * <p>A task's exception arrives as the cause, with the worker's stack trace. What cannot be
 * serialized or read back fails that one future with {@code NOT_SERIALIZABLE}. A worker's death
 * fails only the task it was running, with {@code WORKER_DIED}, and the worker is replaced. {@code
 * cancel(true)} stops even a task that ignores interrupts, by replacing its worker. Workers that
 * cannot start fail the pending futures after a few tries, and the pool goes on trying. Unfinished
 * tasks keep this JVM alive.
 */
@SuppressWarnings("FunctionalInterfaceClash") // a lambda becomes the serializable one, as intended
public interface ProcessPool extends ExecutorService, Parallel, AutoCloseable {
  /**
   * Queues a task for the next free worker. Unlike {@code submit}, this has no overload to which a
   * lambda could bind by mistake.
   *
   * @throws RejectedExecutionException if the pool is shut down, or the caller is interrupted while
   *     it waits for room in the queue
   */
  default <T extends @Nullable Object> CompletableFuture<T> call(Task<T> task) {
    return submit(task);
  }

  /** Like {@link #call(Task)}, with a time-out, retries or a choice of worker. */
  default <T extends @Nullable Object> CompletableFuture<T> call(
      TaskOptions options, Task<T> task) {
    return submit(task, options);
  }

  /** Like {@link #call(Task)}, for work without a result. */
  default CompletableFuture<Void> run(Job job) {
    return submit(job);
  }

  /** Like {@link #run(Job)}, with a time-out, retries or a choice of worker. */
  default CompletableFuture<Void> run(TaskOptions options, Job job) {
    return submit(job, options);
  }

  /** Queues a task for the next free worker. */
  <T extends @Nullable Object> CompletableFuture<T> submit(Task<T> task);

  /** Queues a job for the next free worker. */
  CompletableFuture<Void> submit(Job job);

  /** Queues a task with a time-out, retries or a choice of worker. */
  <T extends @Nullable Object> CompletableFuture<T> submit(Task<T> task, TaskOptions options);

  /** Queues a job with a time-out, retries or a choice of worker. */
  CompletableFuture<Void> submit(Job job, TaskOptions options);

  /** Returns a new, empty group of tagged tasks. */
  <K, T extends @Nullable Object> TaskGroup<K, T> group();

  /**
   * Returns a future that completes when every worker has run its initializer. It fails with {@code
   * SPAWN_FAILED} when one cannot start; the pool goes on trying, so a later call may succeed.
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
   */
  default <T extends @Nullable Object> WorkerLocal<T> workerLocal(Task<? extends T> factory) {
    throw new UnsupportedOperationException(getClass().getName() + " has no worker-local values");
  }

  /**
   * Runs a body once in every worker, as the members of a new team, and returns the results in the
   * order of rank. A worker's rank is its position. It begins when the tasks that were queued
   * before it have left the worker free, and the team forms when all have begun.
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
   */
  default <T extends @Nullable Object> List<T> team(Mapper<Team, ? extends T> body)
      throws InterruptedException, ExecutionException {
    throw new UnsupportedOperationException(getClass().getName() + " cannot form a team");
  }

  /** Returns the pool's counts at this moment. */
  default State read() {
    throw new UnsupportedOperationException(getClass().getName() + " keeps no counts");
  }

  /** Returns the present workers, in order of position. */
  List<Participant> workers();

  /**
   * Shuts down, and waits until the tasks are done and the workers gone. If interrupted it calls
   * {@link #shutdownNow()}, and returns with the flag set.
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
