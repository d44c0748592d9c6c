package dev.ppl.core.process;

import dev.ppl.core.launch.LaunchedProcess;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Uninterruptibly;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** A process that this JVM has spawned, and the thread that reports its exit status. */
final class Child implements Runnable {
  /** Static, because a child can outlive the participation that spawned it. */
  private static final Set<Child> running = ConcurrentHashMap.newKeySet();

  final Roster roster;
  final int index;
  final Process process;
  final List<Flag> flags;

  private final Waits waits;
  private final Lifecycle lifecycle;
  private final LaunchedProcess launched;
  private final CountDownLatch reported = new CountDownLatch(1);
  private volatile boolean spawnInProgress = true;
  private volatile boolean neverAttached;

  Child(Roster roster, Waits waits, int index, LaunchedProcess launched, List<Flag> flags) {
    this.roster = roster;
    this.waits = waits;
    lifecycle = waits.lifecycle();
    this.index = index;
    this.launched = launched;
    this.flags = flags;
    process = launched.process();
  }

  static List<Child> running() {
    return List.copyOf(running);
  }

  void startReporter() {
    Thread reporter = Daemons.inheriting("ppl-child-" + index, this);
    running.add(this);
    try {
      reporter.start();
    } catch (OutOfMemoryError noThread) {
      kill();
      run();
      throw noThread;
    }
  }

  @Override
  public void run() {
    int status = awaitStatus();
    try {
      launched.releaseFiles();
      if (canReport()) {
        neverAttached = isStarting();
        if (spawnInProgress && (neverAttached || !flags.contains(Flag.RELEASED))) {
          roster.flag(index, Flag.WATCHED); // spawn throws, so no warning is needed
        }
        roster.report(index, status);
      }
    } finally {
      running.remove(this);
      reported.countDown();
      waits.wakeAll();
    }
  }

  /** Hosts such as Maven interrupt every thread that a program leaves behind. */
  private int awaitStatus() {
    return Uninterruptibly.call(process::waitFor);
  }

  /** Tells whether the participation that spawned it is still open. */
  boolean canReport() {
    return !lifecycle.isClosed();
  }

  /** Tells whether it has taken its slot, which it does once it has found its main. */
  boolean hasAttached() {
    // The order matters. Reporting an exit also ends the starting phase, but run() sets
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
    process.destroy();
  }

  void kill() {
    flagStopping();
    process.destroyForcibly();
  }

  private void flagStopping() {
    if (canReport() && process.isAlive()) {
      roster.flag(index, Flag.STOPPING);
    }
  }
}
