package dev.ppl.core.application;

import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.process.ProcessShutdown;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.trace.Trace;
import dev.ppl.shm.Log;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The JVM's one shutdown hook, which sees to its children and its open participations. */
final class ExitHook implements Runnable {
  /**
   * An exit must not hang on a peer that is paused at the admission lock; a later sweep cleans up.
   */
  private static final long LOCK_TIMEOUT_NANOS = 1_000_000_000;

  private static final List<ParticipantRuntime> OPEN = new ArrayList<>();
  private static boolean installed;

  private ExitHook() {}

  static synchronized void add(ParticipantRuntime runtime) {
    OPEN.add(runtime);
    if (!installed) {
      installed = true;
      try {
        Runtime.getRuntime().addShutdownHook(new Thread(new ExitHook(), "ppl-exit"));
      } catch (IllegalStateException alreadyExiting) {
        // The caller is a hook itself. If it does not close, the next sweep removes its files.
      }
    }
  }

  static synchronized void remove(ParticipantRuntime runtime) {
    OPEN.remove(runtime);
  }

  static synchronized List<ParticipantRuntime> open() {
    return List.copyOf(OPEN);
  }

  @Override
  public void run() {
    boolean stopped = ProcessShutdown.hasBegun();
    for (ParticipantRuntime runtime : open()) {
      stopped |= runtime.has(Flag.STOPPING) && !runtime.has(Flag.ASKED_TO_CLOSE);
    }
    if (stopped) {
      for (ParticipantRuntime runtime : open()) {
        runtime.roster.flag(runtime.roster.index(), Flag.STOPPING);
      }
    }
    ProcessShutdown.endChildren(stopped);
    for (ParticipantRuntime runtime : open()) {
      prepareToExit(runtime);
    }
    Platforms.prepareToExit();
  }

  /**
   * Prepares for the end of the JVM. The participant stays, since its other threads and hooks may
   * still be using what they hold; survivors recover it when the process is gone.
   */
  private static void prepareToExit(ParticipantRuntime runtime) {
    if (runtime.lifecycle.isClosed()) {
      return;
    }
    // Exits that are in the log by now still get their warning.
    runtime.context.service(NotificationDispatcher.class).dispatchPending();
    Trace trace = runtime.waits.trace();
    if (trace != null) {
      trace.shutDown();
    }
    Roster roster = runtime.roster;
    roster.flag(roster.index(), Flag.EXITING);
    try {
      Folder.removeIfLast(roster, LOCK_TIMEOUT_NANOS);
    } catch (IOException e) {
      Log.debug("cannot remove the files of " + roster.control().path() + ": " + e);
    }
  }
}
