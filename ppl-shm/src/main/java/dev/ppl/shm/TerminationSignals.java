package dev.ppl.shm;

import org.jspecify.annotations.Nullable;
import sun.misc.Signal;
import sun.misc.SignalHandler;

/** The signals on which a JVM begins to exit. */
public final class TerminationSignals {
  /** Decides what such a signal does. */
  public interface Filter {
    /** Returns whether to exit as usual. It runs on a thread of its own, and may wait. */
    boolean shouldExit(String signal);
  }

  private TerminationSignals() {}

  /**
   * Puts a filter in front of the JVM's handlers for INT, TERM and HUP, as far as this JVM and
   * system allow.
   */
  public static void filter(Filter filter) {
    for (String name : new String[] {"INT", "TERM", "HUP"}) {
      try {
        new Handler(filter).install(name);
      } catch (IllegalArgumentException | LinkageError unavailable) {
        // As with -Xrs, or without the module jdk.unsupported.
      }
    }
  }

  /**
   * Ignores Ctrl-C and the hang-up of the terminal, as far as this JVM and system allow. On Unix,
   * child processes inherit that.
   */
  public static void ignoreTerminal() {
    for (String name : new String[] {"INT", "HUP"}) {
      try {
        Signal.handle(new Signal(name), SignalHandler.SIG_IGN);
      } catch (IllegalArgumentException | LinkageError unavailable) {
        // As with -Xrs, or with HUP on Windows.
      }
    }
  }

  private static final class Handler implements SignalHandler {
    private final Filter filter;
    private @Nullable SignalHandler usual;

    Handler(Filter filter) {
      this.filter = filter;
    }

    synchronized void install(String name) {
      usual = Signal.handle(new Signal(name), this);
    }

    private synchronized @Nullable SignalHandler usual() {
      return usual;
    }

    @Override
    public void handle(Signal signal) {
      SignalHandler next = usual();
      if (filter.shouldExit(signal.getName())
          && next != null
          && !next.equals(SIG_DFL)
          && !next.equals(SIG_IGN)) {
        next.handle(signal);
      }
    }
  }
}
