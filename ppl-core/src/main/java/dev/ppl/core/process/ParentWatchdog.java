package dev.ppl.core.process;

import dev.ppl.core.roster.Roster;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.ProcessWatch;
import dev.ppl.shm.Uninterruptibly;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Ends a child when its parent's process ends, whether or not either is still a participant. */
public final class ParentWatchdog implements Runnable {
  private static final long POLL_NANOS = 200_000_000;
  private static final int DYING_POLLS = 3;
  private static final long WATCH_NANOS = 5_000_000_000L;

  private final ChildArguments arguments;
  private volatile @Nullable Roster roster;
  private boolean parentDead;

  private ParentWatchdog(ChildArguments arguments) {

    this.arguments = arguments;
  }

  /** Starts to watch the parent, unless the child is detached. */
  public static ParentWatchdog attach(ChildArguments arguments) {
    ParentWatchdog watchdog = new ParentWatchdog(arguments);
    if (!arguments.detached()) {
      Daemons.service("ppl-parent-watchdog", watchdog).start();
    }
    return watchdog;
  }

  /** Tells the watchdog that the child has attached to its slot and installed its shutdown hook. */
  public void joined(Roster roster) {
    this.roster = roster;
  }

  @Override
  public void run() {
    if (!parentDead) {
      awaitParentsEnd();
      parentDead = true;
    }
    endProcess();
  }

  private void awaitParentsEnd() {
    pause(); // so as not to compete with the child's start-up
    try (ProcessWatch watch = Platforms.current().newWatch()) {
      // Watch first, then check: if the parent is still alive, its PID cannot have been reused
      // when the watch began.
      for (boolean watched = watch(watch); !isParentDead(arguments); watched = watch(watch)) {
        Thread.interrupted();
        watch.await(watched ? WATCH_NANOS : POLL_NANOS);
      }
    } catch (IOException | RuntimeException | LinkageError cannotWatch) {
      while (!isParentDead(arguments)) {
        pause();
      }
    }
  }

  private void endProcess() {
    ProcessShutdown.haltAfterGrace();
    // Wait until the child has joined, because peers would take an exit before that for a kill.
    // A child that cannot join exits by itself.
    Roster joined = roster;
    while (joined == null) {
      pause();
      joined = roster;
    }
    // The shutdown hook does this too, but it may have run already.
    joined.flag(joined.index(), ProcessShutdown.endingItself());
    ProcessShutdown.begin();
  }

  private boolean watch(ProcessWatch watch) {
    return watch.watch(new long[] {arguments.parentPid()});
  }

  /** Tells whether the spawning process is known to have ended. */
  public static boolean isParentDead(ChildArguments arguments) {
    try {
      return !ProcessTable.isAncestor(arguments.parentEntry());
    } catch (IOException | OutOfMemoryError askAgainLater) {
      return false;
    }
  }

  /**
   * Tells whether the spawning process ends in a moment. Its open files vanish from {@code /proc}
   * with its first thread, and it stays the parent until its last has gone.
   */
  public static boolean isParentDying(ChildArguments arguments) {
    for (int polls = 0; polls < DYING_POLLS; polls++) {
      pause();
      if (isParentDead(arguments)) {
        return true;
      }
    }
    return false;
  }

  private static void pause() {
    Uninterruptibly.park(POLL_NANOS);
  }
}
