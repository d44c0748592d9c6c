package dev.ppl.core.crash;

import dev.ppl.core.testing.Call;

/** A wait of the victim's that ends by an interrupt once it sleeps. */
final class Interrupted {
  private Interrupted() {}

  /** Runs a wait that must end by an interrupt. */
  static void in(Call.Action wait) throws Exception {
    try {
      wait.run();
    } catch (InterruptedException expected) {
      return;
    }
    throw new AssertionError("the wait ended without an interrupt");
  }

  /** Returns what brings that interrupt about. */
  static Call.Action onSleep(CrashRun run) {
    return () -> {
      if (!run.victim.platform.process.hasCrashed()) {
        Thread.currentThread().interrupt();
      }
    };
  }
}
