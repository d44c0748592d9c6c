package dev.ppl.bench.torture;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;

/** The supervisor's latest actions. Each one is also a sign of progress. */
final class ActionLog {
  private static final int KEPT = 25;

  private final long start = System.nanoTime();
  private final Deque<String> entries = new ArrayDeque<>();
  private long latest = start;

  synchronized void note(String action) {
    latest = System.nanoTime();
    if (entries.size() == KEPT) {
      entries.remove();
    }
    entries.add(String.format(Locale.ROOT, "%9.3f s  %s", (latest - start) / 1e9, action));
  }

  Duration age() {
    return Duration.ofNanos(System.nanoTime() - start);
  }

  synchronized Duration sinceLastAction() {
    return Duration.ofNanos(System.nanoTime() - latest);
  }

  @Override
  public synchronized String toString() {
    return String.join("\n", entries);
  }
}
