package dev.ppl.core.process;

import dev.ppl.core.roster.Flag;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Log;
import dev.ppl.shm.Uninterruptibly;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Shuts down this process, and the children that must end with it. */
public final class ProcessShutdown {
  /** The grace period between SIGTERM and SIGKILL. */
  static final long GRACE_NANOS = 2_000_000_000L;

  /** The exit status of a process that is ended by SIGTERM. */
  public static final int TERMINATED_STATUS = 143;

  private static final int KILLED_STATUS = 137;
  private static final long FINISH_NANOS = 1_000_000_000;

  /**
   * The children's grace period when this process is itself being stopped. It is shorter than this
   * process's own, to leave time for removing files.
   */
  private static final long SHORT_GRACE_NANOS = 1_700_000_000;

  private static final AtomicBoolean exiting = new AtomicBoolean();
  private static final AtomicBoolean haltScheduled = new AtomicBoolean();

  private ProcessShutdown() {}

  /**
   * Starts an orderly exit, and halts the JVM if that outlasts the grace period. Returns at once.
   */
  public static void begin() {
    if (exiting.compareAndSet(false, true)) {
      haltAfterGrace();
      daemon("ppl-exit", () -> Runtime.getRuntime().exit(TERMINATED_STATUS));
    }
  }

  /** Tells whether this process is ending itself, as an orphan or on request. */
  public static boolean hasBegun() {
    return exiting.get();
  }

  /**
   * Ends the children that are not detached; for the shutdown hook.
   *
   * @param stopped whether this process is being stopped, so that they get no time to finish
   */
  public static void endChildren(boolean stopped) {
    if (stopped) {
      haltAfterGrace();
    }
    List<Child> children = new ArrayList<>();
    for (Child child : Child.running()) {
      if (!child.flags.contains(Flag.DETACHED)) {
        children.add(child);
      }
    }
    long finishBy = System.nanoTime() + FINISH_NANOS;
    for (Child child : children) {
      // A worker has nothing to finish once its pool's JVM exits.
      if (!stopped && !child.flags.contains(Flag.WORKER) && !child.awaitEnd(finishBy)) {
        Log.warn(
            "stopping participant "
                + child.index
                + " (PID "
                + child.process.pid()
                + ") because its parent is exiting; wait for it, or spawn it detached()");
      }
    }
    stop(children, stopped ? SHORT_GRACE_NANOS : GRACE_NANOS);
  }

  private static void stop(List<Child> children, long grace) {
    List<Child> signalled = new ArrayList<>();
    for (Child child : children) {
      // Once our participation is closed we cannot flag the child as STOPPING, so a signal would
      // be reported as a kill from outside. Its parent watchdog ends it instead.
      if (child.canReport()) {
        child.terminate();
        signalled.add(child);
      }
    }
    long deadline = System.nanoTime() + grace;
    for (Child child : signalled) {
      if (!child.awaitEnd(deadline)) {
        child.kill();
      }
    }
    for (Child child : signalled) {
      child.awaitEnd(deadline + FINISH_NANOS);
    }
  }

  static void haltAfterGrace() {
    if (haltScheduled.compareAndSet(false, true)) {
      long deadline = System.nanoTime() + GRACE_NANOS;
      daemon("ppl-halt", () -> haltAt(deadline));
    }
  }

  private static void haltAt(long deadline) {
    while (deadline - System.nanoTime() > 0) {
      Uninterruptibly.park(deadline - System.nanoTime());
    }
    Runtime.getRuntime().halt(KILLED_STATUS);
  }

  private static void daemon(String name, Runnable work) {
    try {
      Daemons.inheriting(name, work).start();
    } catch (OutOfMemoryError noThread) {
      Runtime.getRuntime().halt(KILLED_STATUS);
    }
  }
}
