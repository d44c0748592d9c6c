package dev.ppl.core.application;

import dev.ppl.core.process.ProcessShutdown;
import dev.ppl.core.roster.Flag;
import dev.ppl.shm.Platforms;
import java.util.ArrayList;
import java.util.List;

/** The JVM's one shutdown hook, which sees to its children and its open participations. */
final class ExitHook implements Runnable {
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
      runtime.prepareToExit();
    }
    Platforms.prepareToExit();
  }
}
