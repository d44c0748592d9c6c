package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.Actor;
import dev.ppl.Application;
import dev.ppl.Parallel;
import dev.ppl.PoolOptions;
import dev.ppl.ProcessPool;
import dev.ppl.Task;
import dev.ppl.core.init.StaticInitializers;
import dev.ppl.core.tasks.loops.ExecutorEngine;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;

/** The entry points of pools, loops and cases. */
public final class Pools {
  private Pools() {}

  /** Implements {@link Application#createPool(int, PoolOptions)}. */
  public static ProcessPool create(PoolHost host, int workers, PoolOptions options) {
    checkPositive("workers", workers);
    initializeClasses();
    return new Pool(
        PoolRuntime.start(
            new WorkerLauncher(host, options), workers, options, Supervisor.Mode.REPLACE));
  }

  /** Implements {@link Application#createActor(PoolOptions, Task)}. */
  public static <T> Actor<T> createActor(
      PoolHost host, PoolOptions options, Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    initializeClasses();
    Actor<T> actor = new PoolActor<>(host, options, factory);
    actor.restart();
    return actor;
  }

  /** Implements {@link Parallel#on}. */
  public static Parallel on(ExecutorService executor, int parallelism) {
    requireNonNull(executor, "executor");
    checkPositive("parallelism", parallelism);
    initializeClasses();
    return new ExecutorEngine(executor, parallelism);
  }

  private static void initializeClasses() {
    StaticInitializers.run(StaticInitializers.SUBMITTING_TASKS | StaticInitializers.RUNNING_TASKS);
  }

  private static void checkPositive(String what, int count) {
    if (count < 1) {
      throw new IllegalArgumentException(what + " is " + count + "; it must be at least 1");
    }
  }
}
