package dev.ppl.core.application;

import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.process.ProcessShutdown;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.trace.Trace;
import dev.ppl.shm.AfterHooks;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Platforms;
import java.util.ArrayList;
import java.util.List;

/**
 * The JVM's one shutdown hook, which ends its children and flags its open participations as
 * exiting.
 */
final class ExitHook implements Runnable {
  /*
   * A JVM that exits without closing stays a participant until its process ends, and survivors recover
   * it then. Its exit has two steps:
   *
   *   this hook      beside the program's hooks   flags EXITING, and ends the children but for workers
   *   LastExitStep   after them                   ends those, flags HOOKS_ENDED, removes the files if last
   *
   * The last step is arranged only once the JVM is exiting with a participation open, so that no other
   * JVM pays for it.
   *
   * Invariant: once the hook has begun, every open participation has the last step ahead of it, if the
   *   JDK allows one. If not, no file is removed.
   * Death: the files stay for a survivor or the next sweep.
   * Progress: waits for the children, but never for more than a few seconds.
   */

  /** A heap that stays full must not keep the JVM from exiting. */
  private static final int MOST_ATTEMPTS = 20;

  private static final List<ParticipantRuntime> OPEN = new ArrayList<>();
  private static boolean installed;
  private static boolean exiting;
  private static boolean hasLastStep;

  private ExitHook() {}

  static void add(ParticipantRuntime runtime) {
    if (addAndCheckExiting(runtime)) {
      // The caller is a hook itself, or runs beside one.
      arrangeLastStep();
      flagExiting(runtime);
    }
  }

  private static synchronized boolean addAndCheckExiting(ParticipantRuntime runtime) {
    OPEN.add(runtime);
    if (!installed) {
      try {
        Runtime.getRuntime()
            .addShutdownHook(Daemons.service("ppl-exit", new ExitHook(), MOST_ATTEMPTS));
      } catch (IllegalStateException alreadyExiting) {
        exiting = true;
      }
      installed = true;
    }
    return exiting;
  }

  static synchronized void remove(ParticipantRuntime runtime) {
    OPEN.remove(runtime);
  }

  static synchronized List<ParticipantRuntime> open() {
    return List.copyOf(OPEN);
  }

  @Override
  public void run() {
    boolean lastStepFollows = arrangeLastStep();
    // First, because a worker that got the same signal as this process is waiting to see the flag.
    for (ParticipantRuntime runtime : open()) {
      flagExiting(runtime);
    }
    endChildren(false);
    if (!lastStepFollows) {
      for (ParticipantRuntime runtime : open()) {
        flush(runtime);
      }
      Platforms.prepareToExit();
    }
  }

  private static synchronized boolean arrangeLastStep() {
    exiting = true;
    if (!hasLastStep && !OPEN.isEmpty()) {
      ProcessShutdown.runBeforeHalt(LastExitStep.beforeHalt());
      hasLastStep = AfterHooks.add(LastExitStep.afterHooks());
    }
    return hasLastStep;
  }

  /** Ends the children, at once if this process is itself being stopped. */
  static void endChildren(boolean hooksHaveEnded) {
    boolean stopped = ProcessShutdown.hasBegun();
    for (ParticipantRuntime runtime : open()) {
      stopped |= runtime.has(Flag.STOPPING) && !runtime.has(Flag.ASKED_TO_CLOSE);
    }
    if (stopped) {
      for (ParticipantRuntime runtime : open()) {
        runtime.roster.flag(runtime.roster.index(), ProcessShutdown.endingItself());
      }
    }
    ProcessShutdown.endChildren(stopped, hooksHaveEnded);
  }

  private static void flagExiting(ParticipantRuntime runtime) {
    if (!runtime.lifecycle.isClosed()) {
      runtime.roster.flag(runtime.roster.index(), Flag.EXITING);
    }
  }

  /** Warns of the exits that are in the log by now, and writes the trace. */
  static void flush(ParticipantRuntime runtime) {
    if (!runtime.lifecycle.isClosed()) {
      runtime.context.service(NotificationDispatcher.class).dispatchPending();
      Trace trace = runtime.waits.trace();
      if (trace != null) {
        trace.shutDown();
      }
    }
  }
}
