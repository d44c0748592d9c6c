package dev.ppl.core.process;

import dev.ppl.core.launch.LaunchedProcess;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Headroom;
import dev.ppl.shm.Uninterruptibly;
import dev.ppl.shm.WindowsRules;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** A process that this JVM has spawned, and the thread that reports its exit status. */
final class Child implements Runnable {
  private static final long RECHECK_SECONDS = 3;

  /** Static, because a child can outlive the participation that spawned it. */
  private static final Set<Child> running = ConcurrentHashMap.newKeySet();

  final Roster roster;
  final int index;
  final Process process;
  final List<Flag> flags;

  private final Waits waits;
  private final Lifecycle lifecycle;
  private final StopRequests requests;
  private final LaunchedProcess launched;
  private final CountDownLatch reported = new CountDownLatch(1);
  private volatile boolean spawnInProgress = true;
  private volatile boolean neverAttached;
  private volatile int status = ProcessShutdown.KILLED_STATUS;
  private volatile boolean endedForExit;
  private boolean statusKnown;
  private boolean gone;

  Child(
      Roster roster,
      Waits waits,
      StopRequests requests,
      int index,
      LaunchedProcess launched,
      List<Flag> flags) {
    this.roster = roster;
    this.waits = waits;
    lifecycle = waits.lifecycle();
    this.requests = requests;
    this.index = index;
    this.launched = launched;
    this.flags = flags;
    process = launched.process();
  }

  static List<Child> running() {
    return List.copyOf(running);
  }

  void startReporter() {
    try {
      running.add(this);
      Daemons.service("ppl-child-" + index, this).start();
    } catch (OutOfMemoryError noThread) {
      kill();
      run();
      throw noThread;
    }
  }

  @Override
  public void run() {
    awaitProcessEnd();
    launched.releaseFiles();
    if (canReport()) {
      report();
    }
    running.remove(this);
    reported.countDown();
    waits.wakeAll();
  }

  private void report() {
    if (isStarting()) {
      neverAttached = true;
    }
    if (spawnInProgress && (neverAttached || !flags.contains(Flag.RELEASED))) {
      roster.flag(index, Flag.WATCHED); // spawn throws, so no warning is needed
    }
    // Only a report frees the slot of a child that never attached.
    if (statusKnown || neverAttached) {
      roster.report(index, status);
    }
  }

  /**
   * The JDK's reaper thread dies if the heap is full as the process ends. The status is then lost
   * and {@code waitFor} would never return, so this also looks for the process now and then.
   */
  private void awaitProcessEnd() {
    while (!statusKnown) {
      try {
        if (process.waitFor(RECHECK_SECONDS, TimeUnit.SECONDS)) {
          status = process.exitValue();
          statusKnown = true;
        } else if (gone) {
          return;
        } else {
          gone = ProcessTable.knowsPids() && !process.toHandle().isAlive();
        }
      } catch (InterruptedException ignored) {
        // Hosts such as Maven interrupt every thread that a program leaves behind.
      }
    }
  }

  /** Returns its exit status once it has ended; that of a kill if the JDK has lost it. */
  int status() {
    return status;
  }

  /** Tells whether the JVM's exit has dealt with it already. */
  boolean wasEndedForExit() {
    return endedForExit;
  }

  void onEndedForExit() {
    endedForExit = true;
  }

  /** Tells whether the participation that spawned it is still open. */
  boolean canReport() {
    return !lifecycle.isClosed();
  }

  /** Tells whether it has taken its slot, which it does once it has found its main. */
  boolean hasAttached() {
    // The order matters. Reporting an exit also ends the starting phase, but report() sets
    // neverAttached before it reports.
    return !isStarting() && !neverAttached;
  }

  private boolean isStarting() {
    Member member = roster.find(index);
    return member != null && member.phase() == SlotLayout.STARTING;
  }

  /** Notes that spawn is returning normally, and so will not report a failure of this child. */
  void onSpawnSucceeded() {
    spawnInProgress = false;
    launched.releaseFiles();
  }

  boolean hasEnded() {
    return reported.getCount() == 0;
  }

  /**
   * Waits until its exit has been reported, or until a {@link System#nanoTime} deadline. An
   * interrupt stays pending.
   */
  boolean awaitEnd(long deadline) {
    return Uninterruptibly.call(
        () -> reported.await(deadline - System.nanoTime(), TimeUnit.NANOSECONDS));
  }

  void terminate() {
    flagStopping();
    if (WindowsRules.apply()) { // There, destroy would run no shutdown hooks.
      if (canReport()) {
        roster.flag(index, Flag.ASKED_TO_EXIT);
        roster.control().announceChange();
      }
      return;
    }
    if (launched.isOutputPiped()) {
      process.toHandle().destroy(); // Process.destroy would close the pipe with lines still in it.
    } else {
      process.destroy();
    }
    if (canReport()) {
      roster.flag(index, Flag.SIGNALLED);
    }
  }

  void kill() {
    flagStopping();
    if (launched.isOutputPiped()) {
      process.toHandle().destroyForcibly();
    } else {
      process.destroyForcibly();
    }
  }

  private void flagStopping() {
    Headroom.requireLittleStack(); // for the lock in a newer JDK's Process
    if (canReport() && process.isAlive()) {
      requests.request(index, List.of(Flag.STOPPING));
    }
  }
}
