package dev.ppl.core.tasks;

import dev.ppl.Application;
import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.view.View;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Sections through which large requests and results cross in one piece. They are kept for a while,
 * since a new section's page faults cost more than the copying.
 *
 * <p>The pool's JVM holds them all and workers only borrow them, so a worker's death loses none.
 * When there is none to be had, the bytes go through a pipe instead.
 */
final class SharedBuffers {
  /** How long a buffer is kept unused. */
  static final long KEEP_NANOS = 2_000_000_000;

  private static final int MIN_BYTES = 256 * 1024;

  /** A buffer and whether it is in use. */
  final class Buffer {
    private final SharedMemory section;
    private final Memory handle;
    private volatile boolean inUse = true;
    private volatile long releasedAt;

    private Buffer(SharedMemory section) {
      this.section = section;
      handle = section.slice(0, section.size());
    }

    Memory handle() {
      return handle;
    }

    ByteBuffer bytes() {
      return handle.asByteBuffer().order(Message.ORDER);
    }

    /**
     * Throws unless what has been read was the buffer's: after its application's close it reads as
     * zeroes.
     */
    void checkOpen() {
      VarHandle.acquireFence();
      ((View) handle).lease().checkOpen();
    }

    void release() {
      releasedAt = System.nanoTime();
      inUse = false;
      if (closed) {
        trim(0);
      }
    }
  }

  private final List<Buffer> buffers = new CopyOnWriteArrayList<>();
  private final Application application;
  private final PoolMemory memory;
  private final String name;
  private final int maxBuffers;
  private long created;
  private volatile boolean closed;

  SharedBuffers(Application application, PoolMemory memory, String poolName) {
    this.application = application;
    this.memory = memory;
    name = poolName + ".buffer.";
    maxBuffers = 2 * memory.workers() + 2;
  }

  boolean isEmpty() {
    return buffers.isEmpty();
  }

  /**
   * Returns a buffer of at least this size, or null if too many are in use or shared memory is
   * short.
   */
  synchronized @Nullable Buffer tryAcquire(int bytes) {
    Buffer best = null;
    Buffer tooSmall = null;
    long total = 0;
    for (Buffer buffer : buffers) {
      long size = buffer.section.size();
      total += size;
      if (!buffer.inUse && size < bytes) {
        tooSmall = buffer;
      } else if (!buffer.inUse && (best == null || size < best.section.size())) {
        best = buffer;
      }
    }
    if (best != null) {
      best.inUse = true;
      return best;
    } else if (tooSmall != null) {
      total -= tooSmall.section.size();
      remove(tooSmall);
    }
    // With room for a slightly larger value, such as the result for this request.
    long size = Math.max(MIN_BYTES, bytes + bytes / 16L);
    boolean affordable =
        !closed && buffers.size() < maxBuffers && total + size <= (memory.freeSpace() + total) / 4;
    return affordable ? create(size) : null;
  }

  private @Nullable Buffer create(long size) {
    try {
      Buffer buffer = new Buffer(application.createSharedMemory(name + created++, size));
      buffers.add(buffer);
      return buffer;
    } catch (PplException noRoomOrClosed) {
      return null;
    }
  }

  /** Closes the buffers that have been unused for this long. */
  void trim(long unusedNanos) {
    for (Buffer buffer : buffers) {
      if (!buffer.inUse && System.nanoTime() - buffer.releasedAt >= unusedNanos) {
        removeIfUnused(buffer);
      }
    }
  }

  /** Closes every buffer, now or when it is released. */
  void close() {
    synchronized (this) {
      closed = true;
    }
    trim(0);
  }

  private synchronized void removeIfUnused(Buffer buffer) {
    if (!buffer.inUse) {
      remove(buffer);
    }
  }

  private void remove(Buffer buffer) {
    buffers.remove(buffer);
    try {
      buffer.section.close();
    } catch (PplException applicationClosed) {
      // That has released it.
    }
  }
}
