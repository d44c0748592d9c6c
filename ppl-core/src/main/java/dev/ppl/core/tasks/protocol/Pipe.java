package dev.ppl.core.tasks.protocol;

import dev.ppl.shm.Region;

/**
 * One end of a stream of bytes from one process to another. Nothing here waits or wakes.
 *
 * <pre>
 * line 0  tail     how many bytes have been written
 * line 1  flushed  how many the writer wants to be read now
 * line 2  head     how many have been read
 * </pre>
 */
public final class Pipe {
  /*
   * A reader that spins does so on `flushed`, and so leaves the writer's cache lines alone until the
   * writer has a batch for it. Whenever it does read, it takes everything up to the tail.
   *
   * Invariant: head <= tail <= head + capacity, and the bytes between them are whole.
   * Takes effect: a write at the store of the tail.
   * Death: the reader still gets all that a dead writer wrote up to its last store of the tail.
   * Progress: wait-free.
   */

  static final int HEADER_BYTES = 3 * PoolLayout.LINE;

  private final Region region;
  private final long tailAt;
  private final long flushedAt;
  private final long headAt;
  private final long data;
  private final int capacity;

  // Each end keeps its own counter here, and the writer also the head as it last saw it.
  private long head;
  private long tail;

  Pipe(Region region, long start, int capacity) {
    this.region = region;
    this.capacity = capacity;
    tailAt = start;
    flushedAt = start + PoolLayout.LINE;
    headAt = start + 2 * PoolLayout.LINE;
    data = start + HEADER_BYTES;
  }

  /** Empties the pipe for a new worker, once the last one's process has ended. */
  public void reset() {
    head = 0;
    tail = 0;
    region.setLongVolatile(flushedAt, 0);
    region.setLongVolatile(tailAt, 0);
    region.setLongVolatile(headAt, 0);
  }

  /** Returns how many bytes the pipe holds at most. */
  public int capacity() {
    return capacity;
  }

  /** Tells the writer whether this many bytes fit. */
  public boolean hasRoom(int count) {
    if (capacity - (tail - head) < count) {
      head = region.getLongVolatile(headAt);
    }
    return capacity - (tail - head) >= count;
  }

  /** Writes bytes for which there is room. */
  public void write(byte[] bytes, int offset, int count) {
    int at = (int) tail & (capacity - 1);
    int first = Math.min(count, capacity - at);
    region.setBytes(data + at, bytes, offset, first);
    if (first < count) {
      region.setBytes(data, bytes, offset + first, count - first);
    }
    tail += count;
    region.setLongRelease(tailAt, tail);
  }

  /** Asks, with a volatile write, for everything written to be read. */
  public void flush() {
    region.setLongVolatile(flushedAt, tail);
  }

  /** Tells whether the writer has flushed bytes that have not been read. Any thread may ask. */
  public boolean hasFlushedBytes() {
    return region.getLongVolatile(flushedAt) > region.getLongVolatile(headAt);
  }

  /**
   * Tells whether the flushed bytes fill so much of the pipe that the writer may soon have to wait.
   * Any thread may ask.
   */
  public boolean isFillingUp() {
    return region.getLongVolatile(flushedAt) - region.getLongVolatile(headAt) > capacity / 2;
  }

  /** Tells the reader how many bytes it can read. */
  public int available() {
    return (int) Math.max(0, region.getLongVolatile(tailAt) - head);
  }

  /** Reads bytes that are available, and frees their room. */
  public void read(byte[] into, int offset, int count) {
    copy(into, offset, count);
    skip(count);
  }

  /** Copies bytes that are available, and leaves them in the pipe. */
  void copy(byte[] into, int offset, int count) {
    int at = (int) head & (capacity - 1);
    int first = Math.min(count, capacity - at);
    region.getBytes(data + at, into, offset, first);
    if (first < count) {
      region.getBytes(data, into, offset + first, count - first);
    }
  }

  /** Frees the room of bytes that are available, with a volatile write. */
  void skip(int count) {
    region.setLongVolatile(headAt, head + count);
    head += count;
  }
}
