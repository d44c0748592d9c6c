package dev.ppl.core.tasks;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A set of chunk numbers that is kept as runs, so that its size depends on its gaps alone. */
final class ChunkSet {
  /** The end of each run, by its start. */
  private final NavigableMap<Long, Long> runs = new TreeMap<>();

  /** Adds a chunk that is not in the set. */
  void add(long chunk) {
    Map.Entry<Long, Long> before = runs.floorEntry(chunk);
    long start = before != null && before.getValue() == chunk ? before.getKey() : chunk;
    Long end = runs.remove(chunk + 1);
    runs.put(start, end != null ? end : chunk + 1);
  }

  boolean contains(long chunk) {
    Map.Entry<Long, Long> run = runs.floorEntry(chunk);
    return run != null && chunk < run.getValue();
  }

  /** Returns the lowest chunk that is not in the set. */
  long firstMissing() {
    return runs.getOrDefault(0L, 0L);
  }
}
