package dev.ppl.core.tasks.worker;

import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.init.StaticInitializers;

/**
 * The program of a pool's worker. Its arguments are the name of the pool's section, its position,
 * and how many workers were there before it.
 */
public final class WorkerMain {
  private WorkerMain() {}

  /** Serves the pool that spawned this JVM. */
  public static void main(String[] args) {
    int status = 1;
    try {
      StaticInitializers.run(StaticInitializers.RUNNING_TASKS);
      new Worker(
              Ppl.createSharedMemory(args[0], 0), Integer.parseInt(args[1]), !args[2].equals("0"))
          .run();
      status = 0;
    } catch (Throwable e) {
      if (e instanceof PplException failure
          && (failure.status() == Status.CLOSED || failure.status() == Status.NO_SUCH_SECTION)) {
        status = 0;
      } else {
        Thread.currentThread()
            .getUncaughtExceptionHandler()
            .uncaughtException(Thread.currentThread(), e);
      }
    } finally {
      // Threads that tasks have left behind must not keep a useless worker alive.
      Runtime.getRuntime().exit(status);
    }
  }
}
