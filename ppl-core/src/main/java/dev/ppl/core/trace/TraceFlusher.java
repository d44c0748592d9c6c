package dev.ppl.core.trace;

import static dev.ppl.core.trace.TraceLayout.FINISHED;
import static dev.ppl.core.trace.TraceLayout.PROGRESS;
import static dev.ppl.core.trace.TraceLayout.WRITTEN_AT;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.ppl.shm.Daemons;
import dev.ppl.shm.Log;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.Arrays;

/** Copies new records to the JSON file. Every participant has one, and they take turns. */
final class TraceFlusher implements Runnable {
  /*
   * The JSON file is an opening, the events, and an ending that closes the open spans and brackets.
   * A flush overwrites the old ending with new events and a new ending, in one write. Flushers
   * exclude each other with the admission lock of the buffer's file.
   *
   * Invariant: between writes the file is valid JSON, and holds the records that PROGRESS counts.
   * Takes effect: at the store to PROGRESS, under the lock.
   * Death: the kernel releases the lock, and the next flusher writes the same batch again.
   * Progress: a paused flusher delays the file, but never a thread that records events.
   */

  private static final long PERIOD_NANOS = 200_000_000;
  private static final long LOCK_TIMEOUT_NANOS = 2_000_000_000;
  private static final int BATCH_LENGTH = 1 << 20;

  private final TraceBuffer buffer;
  private final Region memory;

  private final File target;
  private final byte[] opening;

  private TraceJson json;

  /** How many records {@link #json} has seen. */
  private long converted;

  /** Set while {@link #json} may have seen records that are not in the file. */
  private boolean jsonIsAhead;

  private volatile boolean stopped;

  TraceFlusher(TraceBuffer buffer) {
    this.buffer = buffer;
    memory = buffer.memory;
    json = new TraceJson(buffer);
    target = new File(buffer.textOf(TraceLayout.PATH_TEXT));
    opening = TraceJson.opening(memory.getLong(TraceLayout.INSTANCE)).getBytes(US_ASCII);
  }

  void start() {
    Daemons.inheriting("ppl-trace", this).start();
  }

  @Override
  public void run() {
    boolean failing = false;
    while (!stopped) {
      try {
        Uninterruptibly.park(PERIOD_NANOS);
        flushIfDue();
        failing = false;
      } catch (Throwable failure) {
        if (!failing) {
          warnIfPossible(failure);
        }
        failing = true;
      }
    }
  }

  private void warnIfPossible(Throwable failure) {
    try {
      Log.warn("cannot write the trace " + target + " yet; trying again", failure);
    } catch (Throwable alsoFailed) {
      // The heap may be full. The thread must go on all the same.
    }
  }

  private synchronized void flushIfDue() {
    if (!stopped && buffer.now() - memory.getLongVolatile(WRITTEN_AT) >= PERIOD_NANOS / 2) {
      write(0, false);
    }
  }

  /** Writes the new records now, unless another flusher holds the lock. */
  synchronized void tryFlush() {
    write(0, false);
  }

  /** Writes the rest, and marks the file as complete. */
  synchronized void finish() {
    if (write(LOCK_TIMEOUT_NANOS, true) && memory.getLongVolatile(TraceLayout.DROPPED) != 0) {
      Log.warn(
          "the trace "
              + target
              + " was full and lacks "
              + memory.getLongVolatile(TraceLayout.DROPPED)
              + " events; raise -Dppl.trace.limit");
    }
  }

  synchronized void close() {
    stopped = true;
    try {
      buffer.close();
    } catch (IOException e) {
      Log.debug("cannot close the buffer of " + target + ": " + e);
    }
  }

  private boolean write(long timeoutNanos, boolean last) {
    try {
      if (stopped || !lock(timeoutNanos)) {
        return false;
      }
      try {
        // A file that the user has moved, deleted or replaced is left alone.
        if (memory.getLongVolatile(FINISHED) != 0 || !target.isFile()) {
          return false;
        }
        try (RandomAccessFile file = new RandomAccessFile(target, "rw")) {
          return isOurs(file) && copy(file, last);
        }
      } finally {
        buffer.file.unlockAdmission();
      }
    } catch (IOException e) {
      stopped = true;
      Log.warn("cannot write the trace " + target + ": " + e.getMessage());
      return false;
    }
  }

  private boolean lock(long timeoutNanos) throws IOException {
    long start = System.nanoTime();
    while (!buffer.file.tryLockAdmission()) {
      if (System.nanoTime() - start >= timeoutNanos) {
        return false;
      }
      Uninterruptibly.park(1_000_000);
    }
    return true;
  }

  private boolean isOurs(RandomAccessFile file) throws IOException {
    byte[] start = new byte[opening.length];
    return file.read(start) == start.length
        && Arrays.equals(start, opening)
        && file.length() >= TraceLayout.end(memory.getLongVolatile(PROGRESS));
  }

  private boolean copy(RandomAccessFile file, boolean last) throws IOException {
    if (jsonIsAhead) { // An Error ended the last copy, so rebuild the state from the first record.
      json = new TraceJson(buffer);
      converted = 0;
    }
    jsonIsAhead = true;
    long count = buffer.count();
    long progress = memory.getLongVolatile(PROGRESS);
    long end = Math.max(opening.length, TraceLayout.end(progress));
    while (converted < Math.min(count, TraceLayout.recordsWritten(progress))) {
      json.skip(converted++);
    }
    do {
      json.begin(end == opening.length);
      while (converted < count && json.length() < BATCH_LENGTH) {
        // Skip an unpublished record. If its writer is alive, it notices and claims another.
        long head = TraceLayout.record(converted) + TraceLayout.HEAD;
        memory.compareAndSetLong(head, 0, TraceLayout.SKIPPED);
        json.add(converted++);
      }
      int eventsLength = json.length();
      replaceEnding(file, end, json.end(last && converted >= count));
      end += eventsLength;
      memory.setLongVolatile(PROGRESS, TraceLayout.progress(converted, end));
    } while (converted < count);
    jsonIsAhead = false;
    memory.setLongVolatile(last ? FINISHED : WRITTEN_AT, last ? 1 : buffer.now());
    return true;
  }

  /**
   * Pads with spaces over the rest of a longer old ending, so that the file is valid even before it
   * is truncated.
   */
  private static void replaceEnding(RandomAccessFile file, long start, String text)
      throws IOException {
    int surplus = (int) Math.max(0, Math.min(file.length() - start - text.length(), BATCH_LENGTH));
    file.seek(start);
    file.write(text.concat(" ".repeat(surplus)).getBytes(US_ASCII));
    file.setLength(start + text.length());
  }
}
