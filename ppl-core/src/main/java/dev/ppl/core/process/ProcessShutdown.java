package dev.ppl.core.process;

import dev.ppl.core.roster.Flag;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Log;
import dev.ppl.shm.Uninterruptibly;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Shuts down this process, and the children that must end with it. */
public final class ProcessShutdown {
  /** The grace period between SIGTERM and SIGKILL. */
  static final long GRACE_NANOS = 2_000_000_000L;

  /** The exit status of a process that is ended by SIGTERM. */
  public static final int TERMINATED_STATUS = 143;

  static final int KILLED_STATUS = 137;
  private static final long FINISH_NANOS = 1_000_000_000;
  private static final long RETRY_NANOS = 20_000_000;

  /**
   * The children's grace period when this process is itself being stopped. It is shorter than this
   * process's own, so that they are gone when its files are removed.
   */
  private static final long SHORT_GRACE_NANOS = 1_700_000_000;

  // Nothing here needs a static initializer, which a full heap would break for good. Callers that
  // race may start a thread twice, which is harmless.
  private static volatile boolean exiting;
  private static volatile boolean workersEnded;
  private static volatile boolean exitStarted;
  private static volatile boolean haltStarted;
  private static volatile long haltAt;
  private static volatile @Nullable Runnable beforeHalt;

  private ProcessShutdown() {}

  /**
   * Starts an orderly exit, and halts the JVM if that outlasts the grace period. Returns at once,
   * unless there is no room for a thread.
   */
  public static void begin() {
    exiting = true;
    haltAfterGrace();
    while (!exitStarted) {
      try {
        Daemons.service("ppl-exit", new OrderlyExit()).start();
        exitStarted = true;
      } catch (OutOfMemoryError noRoom) {
        awaitRoom();
      }
    }
  }

  /** Tells whether this process is ending itself, as an orphan or on request. */
  public static boolean hasBegun() {
    return exiting;
  }

  /** Tells whether this JVM's exit has come so far that pools get no new workers. */
  static boolean hasEndedWorkers() {
    return workersEnded;
  }

  /** Returns the flags of a participant that counts as stopped, and ends its process itself. */
  public static List<Flag> endingItself() {
    return List.of(Flag.STOPPING, Flag.SIGNALLED);
  }

  /** Has an action run if the JVM is halted because its shutdown hooks outlast the grace period. */
  public static void runBeforeHalt(Runnable action) {
    beforeHalt = action;
  }

  /**
   * Ends the children that are not detached, for the JVM's exit. A second call ends those that have
   * been spawned since.
   *
   * @param stopped whether this process is being stopped, so that they get no time to finish
   * @param hooksHaveEnded whether the program's shutdown hooks are over; until then they may be
   *     draining a pool, whose workers must keep running
   */
  public static void endChildren(boolean stopped, boolean hooksHaveEnded) {
    if (stopped || hooksHaveEnded) {
      workersEnded = true;
    }
    if (stopped) {
      haltAfterGrace();
    }
    List<Child> children = new ArrayList<>();
    for (Child child : Child.running()) {
      boolean spared =
          child.flags.contains(Flag.DETACHED)
              || (child.flags.contains(Flag.WORKER) && !workersEnded);
      if (!spared && !child.wasEndedForExit()) {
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
    for (Child child : children) {
      child.onEndedForExit();
    }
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
    if (haltAt == 0) {
      haltAt = (System.nanoTime() + GRACE_NANOS) | 1; // never 0
    }
    while (!haltStarted) {
      try {
        Daemons.service("ppl-halt", new Halt()).start();
        haltStarted = true;
      } catch (OutOfMemoryError noRoom) {
        awaitRoom();
      }
    }
  }

  /** Pauses after a thread could not be started, and halts in its place when the time is up. */
  private static void awaitRoom() {
    try {
      if (haltAt - System.nanoTime() <= 0) {
        Runtime.getRuntime().halt(KILLED_STATUS);
      }
      Uninterruptibly.park(RETRY_NANOS);
    } catch (OutOfMemoryError stillNoRoom) {
      // The caller tries again.
    }
  }

  private static final class OrderlyExit implements Runnable {
    @Override
    public void run() {
      Runtime.getRuntime().exit(TERMINATED_STATUS);
    }
  }

  private static final class Halt implements Runnable {
    private boolean actionTried;

    @Override
    public void run() {
      while (haltAt - System.nanoTime() > 0) {
        Uninterruptibly.park(haltAt - System.nanoTime());
      }
      Runnable action = beforeHalt;
      if (action != null && !actionTried) {
        actionTried = true;
        runBriefly(action);
      }
      Runtime.getRuntime().halt(KILLED_STATUS);
    }

    /** Uses another thread, since whatever holds up the hooks may hold up the action too. */
    private static void runBriefly(Runnable action) {
      Thread thread = Daemons.inheriting("ppl-before-halt", action);
      thread.start();
      try {
        TimeUnit.NANOSECONDS.timedJoin(thread, FINISH_NANOS);
      } catch (InterruptedException haltNow) {
        // The grace period is over anyway.
      }
    }
  }
}
