package dev.ppl;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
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
 * cannot start fail the pending futures after a few tries. Unfinished tasks keep this JVM alive.
 */
@SuppressWarnings("FunctionalInterfaceClash") // a lambda becomes the serializable one, as intended
public interface ProcessPool extends ExecutorService, Parallel, AutoCloseable {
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

  /** Returns the present workers, in order of position. */
  List<Participant> workers();

  /**
   * Shuts down, and waits until the tasks are done and the workers gone. If interrupted it calls
   * {@link #shutdownNow()}, and returns with the flag set.
   */
  @Override
  void close();
}
