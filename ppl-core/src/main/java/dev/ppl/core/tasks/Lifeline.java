package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Ties a pool to its JVM: unfinished tasks keep that alive, and its exit shuts the pool down. */
final class Lifeline {
  /** The keeper looks this often rather than being told, so that a task costs it no wake-up. */
  private static final long KEEPER_NANOS = MILLISECONDS.toNanos(50);

  private final Thread hook;
  private long unfinished;
  private @Nullable Thread keeper;

  Lifeline(Runnable onJvmExit) {
    hook = new Thread(onJvmExit, "ppl-pool-shutdown");
  }

  static boolean isJvmExiting() {
    try {
      Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
      return false;
    } catch (IllegalStateException exiting) {
      return true;
    }
  }

  void attach() {
    try {
      Runtime.getRuntime().addShutdownHook(hook);
    } catch (IllegalStateException exiting) {
      // The workers end with this JVM, as all children do.
    }
  }

  synchronized void detach() {
    LockSupport.unpark(keeper);
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException exiting) {
      // The hook has been started.
    }
  }

  synchronized void taskAccepted() {
    if (keeper == null) {
      Thread thread = new Thread(this::keepAlive, "ppl-pool-keeper");
      thread.setDaemon(false);
      thread.start();
      keeper = thread;
    }
    unfinished++;
  }

  synchronized void taskFinished() {
    unfinished--;
  }

  private void keepAlive() {
    do {
      Thread.interrupted();
      LockSupport.parkNanos(this, KEEPER_NANOS);
    } while (isStillNeeded());
  }

  private synchronized boolean isStillNeeded() {
    if (unfinished == 0) {
      keeper = null;
    }
    return keeper != null;
  }
}
