package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.Actor;
import dev.ppl.Job;
import dev.ppl.Mapper;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.TaskOptions;
import dev.ppl.core.launch.detect.TaskOrigin;
import dev.ppl.core.tasks.worker.WorkerLocals;
import dev.ppl.shm.Headroom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** An actor: a pool of one worker that is never replaced. A restart makes a new pool. */
final class PoolActor<T> implements Actor<T> {
  private final WorkerLauncher launcher;
  private final PoolOptions options;
  private final WorkerLocals.Key<T> object;

  /** Held by a restart. */
  private final ReentrantLock restarting = new ReentrantLock();

  // Null only until the first restart, which the actor's creator makes.
  private volatile @Nullable Pool pool;
  private volatile @Nullable Participant participant;
  private volatile boolean closed;

  PoolActor(PoolHost host, PoolOptions options, Task<? extends T> factory) {
    launcher = new WorkerLauncher(host, options);
    if (options.maxTasksPerWorker().isPresent() || options.idleTimeout().isPresent()) {
      throw new IllegalArgumentException(
          "an actor's object would be lost with its worker; leave out maxTasksPerWorker and idleTimeout");
    }
    object = WorkerLocals.Key.of(factory);
    this.options = options.initializer(new Creation(options.initializer().orElse(null), object));
  }

  private record Creation(@Nullable Job initializer, WorkerLocals.Key<?> object) implements Job {
    @Override
    public void perform() throws Exception {
      if (initializer != null) {
        initializer.perform();
      }
      object.getOrThrow();
    }
  }

  /** It names the object by its number alone, so that what the factory captured travels once. */
  private record ObjectCall<T, R extends @Nullable Object>(
      long object, Mapper<? super T, ? extends R> action) implements Task<R>, TaskOrigin.Wrapper {
    @Override
    public Object wrapped() {
      return action;
    }

    @Override
    public R call() throws Exception {
      Task<T> madeAlready =
          () -> {
            throw new IllegalStateException("the actor has been closed; create another one");
          };
      return action.apply(new WorkerLocals.Key<>(object, madeAlready).getOrThrow());
    }
  }

  @Override
  public <R extends @Nullable Object> CompletableFuture<R> call(
      Mapper<? super T, ? extends R> action) {
    return call(TaskOptions.defaults(), action);
  }

  @Override
  public <R extends @Nullable Object> CompletableFuture<R> call(
      TaskOptions taskOptions, Mapper<? super T, ? extends R> action) {
    if (closed) {
      throw new RejectedExecutionException("the actor has been closed; create another one");
    } else if (taskOptions.onWorker().orElse(0) != 0) {
      throw new IllegalArgumentException("an actor has one worker; leave out onWorker");
    }
    TaskOptions once =
        taskOptions.timeout().map(TaskOptions.defaults()::timeout).orElse(TaskOptions.defaults());
    return requireNonNull(pool)
        .call(once, new ObjectCall<T, R>(object.id(), requireNonNull(action, "action")));
  }

  @Override
  public <I> I proxy(Class<I> type) {
    return ActorProxy.create(this, type);
  }

  @Override
  public Participant participant() {
    return requireNonNull(participant);
  }

  @Override
  public void restart() throws InterruptedException, ExecutionException {
    Headroom.requireStack();
    restarting.lockInterruptibly();
    try {
      if (closed) {
        throw new IllegalStateException("the actor has been closed; create another one");
      }
      endPresentWorker();
      PoolRuntime next = PoolRuntime.start(launcher, 1, options, Supervisor.Mode.CLOSE);
      pool = new Pool(next);
      awaitReady(next);
    } finally {
      restarting.unlock();
    }
  }

  /**
   * The old object goes first, since it may hold what the new one needs, such as a device or a
   * port.
   */
  private void endPresentWorker() throws InterruptedException {
    Pool present = pool;
    if (present != null) {
      present.endWorkers(new PplException(Status.WORKER_DIED, "the actor is being restarted"));
    }
  }

  private void awaitReady(PoolRuntime next) throws InterruptedException, ExecutionException {
    try {
      next.availability.ready().get();
      participant = next.supervisor(0).lastWorker();
    } catch (ExecutionException e) {
      Throwable reason = requireNonNull(e.getCause());
      throw new ExecutionException(reason.getCause() != null ? reason.getCause() : reason);
    } catch (InterruptedException e) {
      next.scheduler.close(
          new PplException(
              Status.WORKER_DIED,
              "the actor's start was interrupted; restart() makes a new object"));
      throw e;
    }
  }

  @Override
  public void close() {
    closed = true;
    // A restart that is under way may have yet to make its pool.
    Pool last;
    Headroom.requireStack();
    restarting.lock();
    try {
      last = requireNonNull(pool);
    } finally {
      restarting.unlock();
    }
    try {
      // As a last call, since a worker that is exiting has only a moment for this.
      CompletableFuture<Void> unused = last.run(WorkerLocals::closeAndForgetAll);
    } catch (RejectedExecutionException closedOrInterrupted) {
      // The worker's exit closes the object, if that is still to do.
    }
    last.close();
  }

  @Override
  public String toString() {
    return "Actor[" + participant + "]";
  }
}
