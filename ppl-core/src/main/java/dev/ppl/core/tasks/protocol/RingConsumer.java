package dev.ppl.core.tasks.protocol;

import dev.ppl.shm.Region;

/** One worker's end of a {@link TaskRing}. */
final class RingConsumer {
  /** In place of a ticket; higher than any. */
  static final long NONE = Long.MAX_VALUE;

  private final TaskRing ring;
  private final Region region;

  /** No task before this one is READY. */
  private long cursor;

  RingConsumer(TaskRing ring) {
    this.ring = ring;
    region = ring.region;
    cursor = ring.entries;
  }

  /**
   * Moves to the oldest task that is READY, and returns its ticket, which only a successful claim
   * confirms.
   */
  long peek() {
    while (true) {
      long entry = ring.entry(cursor);
      long word = region.getLongVolatile(entry);
      long lapsAhead = (word >>> TaskRing.STATE_BITS) - ring.lap(cursor);
      if (lapsAhead < 0) {
        return NONE;
      } else if (lapsAhead > 0) {
        // The producer has freed everything up to a lap before what it wrote here.
        cursor += (lapsAhead - 1) * ring.entries + 1;
      } else if (TaskRing.state(word) == TaskRing.READY) {
        return region.getLong(entry + TaskRing.TICKET);
      } else {
        cursor++;
      }
    }
  }

  /**
   * Claims the task that {@link #peek} found, and returns the length of its request, or -1 if it
   * has gone.
   */
  int tryClaim(int position, byte[] into) {
    long entry = ring.entry(cursor);
    long request = region.getLong(entry + TaskRing.REQUEST);
    region.getBytes(ring.start + (request >>> Integer.SIZE), into, 0, (int) request);
    boolean claimed =
        region.compareAndSetLong(
            entry,
            ring.word(cursor, TaskRing.READY),
            ring.word(cursor, TaskRing.FIRST_CLAIMER + position));
    cursor++;
    return claimed ? (int) request : -1;
  }
}
