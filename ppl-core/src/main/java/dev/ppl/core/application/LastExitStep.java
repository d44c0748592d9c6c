package dev.ppl.core.application;

import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.shm.Log;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.Uninterruptibly;
import java.io.IOException;

/**
 * What a JVM does for its open participations once the program's shutdown hooks have ended, or have
 * outlasted a stop's grace period. Whatever must outlive those hooks ends here.
 */
final class LastExitStep implements Runnable {
  /*
   * Each participant flags HOOKS_ENDED and then looks at the others, so of several that exit at once at
   * least one finds that nobody needs the files. One that joins meanwhile does so under the admission
   * lock: it is either seen, or finds the file gone and forms a new application.
   *
   * Daemon threads run on until the process ends, and may hold locks. So the application's name is
   * locked first, until that end, and nobody forms it anew before: see Folder.awaitPredecessors.
   *
   * Invariant: a participant with HOOKS_ENDED has locked the name, if its back end can.
   * Takes effect: when the control file is unlinked.
   * Death: the kernel drops the lock, and the next sweep removes what is left.
   * Progress: every wait has a time-out, after which the files stay for the next sweep.
   */

  /** An exit must not hang on a peer that is paused at the admission lock or under a latch. */
  private static final long TIMEOUT_NANOS = 1_000_000_000;

  private final boolean hooksHaveEnded;

  private LastExitStep(boolean hooksHaveEnded) {
    this.hooksHaveEnded = hooksHaveEnded;
  }

  static Runnable afterHooks() {
    return new LastExitStep(true);
  }

  static Runnable beforeHalt() {
    return new LastExitStep(false);
  }

  @Override
  public void run() {
    try {
      if (hooksHaveEnded) {
        ExitHook.endChildren(true); // workers, and those that the hooks have spawned
        awaitClosers();
      }
    } finally {
      Platforms.prepareToExit();
      for (ParticipantRuntime runtime : ExitHook.open()) {
        release(runtime);
      }
    }
  }

  /** Lets a daemon thread finish a close, which removes the files itself. */
  private static void awaitClosers() {
    long start = System.nanoTime();
    for (ParticipantRuntime runtime : ExitHook.open()) {
      while (runtime.lifecycle.isClosed()
          && ExitHook.open().contains(runtime)
          && System.nanoTime() - start < TIMEOUT_NANOS) {
        Uninterruptibly.parkBriefly();
      }
    }
  }

  private static void release(ParticipantRuntime runtime) {
    if (runtime.lifecycle.isClosed()) {
      return;
    }
    Roster roster = runtime.roster;
    ControlFile control = roster.control();
    try {
      ExitHook.flush(runtime);
      control.platform().lockNameUntilExit(control.path());
      roster.flag(roster.index(), Flag.HOOKS_ENDED);
      Folder.removeIfLast(roster, runtime.waits.calls(), TIMEOUT_NANOS);
    } catch (IOException | RuntimeException e) {
      Log.debug("cannot remove the files of " + control.path() + ": " + e);
    }
  }
}
