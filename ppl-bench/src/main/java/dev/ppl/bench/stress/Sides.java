package dev.ppl.bench.stress;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Element;
import dev.ppl.Ppl;
import dev.ppl.PplException;

/** The two participations of a test's JVM. */
final class Sides {
  static final Application LEFT = open();
  static final Application RIGHT = open();

  private Sides() {}

  private static Application open() {
    return Ppl.open(ApplicationOptions.named("stress-" + ProcessHandle.current().pid()));
  }

  /** Returns the right side's handle on an element of the left. */
  static <E extends Element> E right(E left, Class<E> kind) {
    return RIGHT.element(left.id(), kind);
  }

  /** Runs an action, and returns "done" or the status with which it failed. */
  static String statusOf(Runnable action) {
    try {
      action.run();
      return "done";
    } catch (PplException failure) {
      return failure.status().name();
    }
  }
}
