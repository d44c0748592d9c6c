package dev.ppl.core.trace;

import static dev.ppl.core.trace.TraceLayout.DROPPED;
import static dev.ppl.core.trace.TraceLayout.LIMIT;
import static dev.ppl.core.trace.TraceLayout.MAGIC;
import static dev.ppl.core.trace.TraceLayout.MAGIC_VALUE;
import static dev.ppl.core.trace.TraceLayout.NEXT_RECORD;
import static dev.ppl.core.trace.TraceLayout.NEXT_TEXT;
import static dev.ppl.core.trace.TraceLayout.RECORDS;
import static dev.ppl.core.trace.TraceLayout.TEXTS;
import static dev.ppl.core.trace.TraceLayout.TEXT_BYTES;
import static dev.ppl.core.trace.TraceLayout.TEXT_LENGTH;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.shm.Platform;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;

/** The shared memory to which all participants append their records. */
final class TraceBuffer implements Closeable {
  /*
   * A writer claims a record with a fetch-and-add, fills it in, and publishes it by setting its
   * first word, the head. The flusher never waits for a writer: it sets a head that is still 0 to
   * SKIPPED. A writer that was only slow then fails its compare-and-set, and claims another record.
   *
   * Invariant: a record whose head is set by its writer is complete, and so is its text.
   * Takes effect: at the compare-and-set of the head.
   * Death: a claimed record keeps a head of 0, until a flusher marks it as skipped.
   * Progress: a writer never waits for another thread.
   */

  final SharedFile file;
  final Region memory;

  private final long limit;
  private final long origin;

  private TraceBuffer(SharedFile file, Region memory, long limit, long origin) {
    this.file = file;
    this.memory = memory;
    this.limit = limit;
    this.origin = origin;
  }

  static void create(
      Platform platform, Path path, int limit, long instance, String application, Path json)
      throws IOException {
    try (SharedFile file = platform.open(path, Platform.Access.CREATE_PRIVATE)) {
      file.reserve(0, TraceLayout.length(limit));
      Region memory = file.map(TraceLayout.length(limit));
      TraceBuffer buffer = new TraceBuffer(file, memory, limit, System.nanoTime());
      memory.setLong(LIMIT, limit);
      memory.setLong(TraceLayout.ORIGIN, buffer.origin);
      memory.setLong(TraceLayout.INSTANCE, instance);
      memory.setLong(NEXT_TEXT, TEXTS);
      memory.setLong(TraceLayout.PATH_TEXT, buffer.addText(json.toString()));
      memory.setLong(TraceLayout.NAME_TEXT, buffer.addText(application));
      memory.setLongRelease(MAGIC, MAGIC_VALUE);
      memory.retire();
    }
  }

  static TraceBuffer open(Platform platform, Path path) throws IOException {
    SharedFile file = platform.open(path, Platform.Access.WRITE);
    try {
      ByteBuffer header = ByteBuffer.allocate(TEXTS).order(ByteOrder.nativeOrder());
      file.read(0, header.array());
      long limit = header.getLong(LIMIT);
      if (header.getLong(MAGIC) != MAGIC_VALUE
          || limit < 1
          || limit > TraceLayout.HIGHEST_LIMIT
          || file.size() < TraceLayout.length(limit)) {
        throw new IOException(path + " is not a sound trace buffer");
      }
      Region memory = file.map(TraceLayout.length(limit));
      return new TraceBuffer(file, memory, limit, header.getLong(TraceLayout.ORIGIN));
    } catch (Throwable failure) {
      file.close();
      throw failure;
    }
  }

  /** The monotonic clock is the same in every process of a machine. */
  long now() {
    return System.nanoTime() - origin;
  }

  /** Returns how many records have been claimed. */
  long count() {
    return Math.min(memory.getLongVolatile(NEXT_RECORD), limit + TraceLayout.SPARE_RECORDS);
  }

  boolean isFull() {
    return memory.getLongVolatile(NEXT_RECORD) >= limit;
  }

  /** Appends a record for the calling thread, or counts it as dropped and returns false. */
  boolean append(RecordType type, int participant, int text, long first, long second) {
    long time = now();
    while (type.usesSpareRoom || !isFull()) {
      long number = memory.getAndAddLong(NEXT_RECORD, 1);
      if (number < 0 || number >= limit + TraceLayout.SPARE_RECORDS) {
        break;
      }
      long at = TraceLayout.record(number);
      memory.setLong(at + TraceLayout.TIME, time);
      memory.setLong(at + TraceLayout.THREAD, Thread.currentThread().getId());
      memory.setLong(at + TraceLayout.FIRST, first);
      memory.setLong(at + TraceLayout.SECOND, second);
      long head = TraceLayout.head(participant, text, type);
      if (memory.compareAndSetLong(at + TraceLayout.HEAD, 0, head)) {
        return true;
      }
    }
    drop();
    return false;
  }

  void drop() {
    memory.getAndAddLong(DROPPED, 1);
  }

  /** Stores a text and returns its offset, or 0 if there is no room. */
  int addText(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    long length = TEXT_BYTES + ((bytes.length + 3L) & -4);
    long at = memory.getAndAddLong(NEXT_TEXT, length);
    if (at < TEXTS || at + length > RECORDS) {
      return 0;
    }
    memory.setInt(at + TEXT_LENGTH, bytes.length);
    memory.setBytes(at + TEXT_BYTES, bytes, 0, bytes.length);
    return (int) at;
  }

  String text(long at) {
    int length = at < TEXTS || at > RECORDS - TEXT_BYTES ? -1 : memory.getInt(at + TEXT_LENGTH);
    if (length < 0 || length > RECORDS - TEXT_BYTES - at) {
      return "(name dropped)";
    }
    byte[] bytes = new byte[length];
    memory.getBytes(at + TEXT_BYTES, bytes, 0, length);
    return new String(bytes, UTF_8);
  }

  /** Returns the text that a field of the header points to. */
  String textOf(int field) {
    return text(memory.getLong(field));
  }

  @Override
  public void close() throws IOException {
    try {
      memory.retire();
    } finally {
      file.close();
    }
  }
}
