package dev.ppl.core.application;

import java.util.ArrayList;
import java.util.List;

/** The JVM's one shutdown hook, which sees to the participations that are still open. */
final class ExitHook implements Runnable {
  private static final List<Membership> OPEN = new ArrayList<>();
  private static boolean installed;

  private ExitHook() {}

  static synchronized void add(Membership membership) {
    OPEN.add(membership);
    if (!installed) {
      installed = true;
      try {
        Runtime.getRuntime().addShutdownHook(new Thread(new ExitHook(), "ppl-exit"));
      } catch (IllegalStateException alreadyExiting) {
        // The caller is a hook itself. If it does not close, the next sweep removes its files.
      }
    }
  }

  static synchronized void remove(Membership membership) {
    OPEN.remove(membership);
  }

  static synchronized List<Membership> open() {
    return List.copyOf(OPEN);
  }

  @Override
  public void run() {
    for (Membership membership : open()) {
      membership.prepareToExit();
    }
  }
}
