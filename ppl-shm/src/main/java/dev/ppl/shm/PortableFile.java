package dev.ppl.shm;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * A file of the portable back end. All openers in a JVM share its {@link SharedChannels}, and the
 * JDK's own table of file locks makes them exclude each other.
 */
final class PortableFile extends AbstractFile {
  private static final long UNMAPPING_NANOS = 500_000_000;

  private final SharedChannels sharedChannels;
  private final Map<Long, FileLock> locks = new HashMap<>();

  PortableFile(Path path, boolean writable, SharedChannels sharedChannels) {
    super(path, writable);
    this.sharedChannels = sharedChannels;
  }

  @Override
  long length() throws IOException {
    return UninterruptibleIo.call(() -> sharedChannels.channel().size());
  }

  @Override
  long inode() {
    return sharedChannels.inode;
  }

  @Override
  long freeSpace() {
    File file = path.toFile();
    return file.getTotalSpace() == 0 ? Long.MAX_VALUE : file.getUsableSpace();
  }

  /**
   * Forces a garbage collection, because a deleted file keeps its space until its mapped buffers
   * are collected.
   */
  @Override
  void reclaim(long wanted) {
    if (freeSpace() < wanted && PortableMapping.RETIRED_ANY.getAndSet(false)) {
      System.gc();
      long began = System.nanoTime();
      while (freeSpace() < wanted && System.nanoTime() - began < UNMAPPING_NANOS) {
        Uninterruptibly.park(UNMAPPING_NANOS / 100);
        Deletions.retry();
      }
    }
  }

  @Override
  int readAt(long offset, byte[] into) throws IOException {
    return UninterruptibleIo.call(
        () -> {
          ByteBuffer buffer = ByteBuffer.wrap(into);
          int count = 0;
          while (count >= 0 && buffer.hasRemaining()) {
            count = sharedChannels.channel().read(buffer, offset + buffer.position());
          }
          return buffer.position();
        });
  }

  @Override
  boolean writeAt(long offset, byte[] from, int count) throws IOException {
    return write(ByteBuffer.wrap(from, 0, count), offset);
  }

  @Override
  boolean rewrite(Region region, long offset) throws IOException {
    // The JDK passes a direct buffer on without a copy.
    return write(region.view(offset, 1), offset);
  }

  private boolean write(ByteBuffer bytes, long offset) throws IOException {
    return writeUnlessFull(
        bytes, () -> sharedChannels.channel().write(bytes, offset + bytes.position()));
  }

  @Override
  boolean append(byte[] from, int count) throws IOException {
    FileChannel appender = sharedChannels.appender(path);
    ByteBuffer bytes = ByteBuffer.wrap(from, 0, count);
    return writeUnlessFull(bytes, () -> appender.write(bytes));
  }

  /** Repeats a write until it has used up its buffer. */
  private boolean writeUnlessFull(ByteBuffer bytes, Callable<Integer> write) throws IOException {
    try {
      return UninterruptibleIo.call(
          () -> {
            while (bytes.hasRemaining()) {
              write.call();
            }
            return true;
          });
    } catch (IOException failure) {
      // The JDK gives no error number, and its text depends on the locale.
      String text = String.valueOf(failure.getMessage());
      if (freeSpace() < bytes.limit() || text.matches("(?is).*(space|quota|too large).*")) {
        return false;
      }
      throw failure;
    }
  }

  @Override
  boolean allocate(long offset, long length) throws IOException {
    return Preallocator.fill(this, offset, length);
  }

  @Override
  Mapping newMapping(long length) throws IOException {
    try {
      return new PortableMapping(
          sharedChannels, writable, writable ? length : Math.min(length, length()));
    } catch (IOException failure) {
      if (failure.getCause() instanceof OutOfMemoryError) {
        throw new NoSpaceException(length, freeSpace());
      }
      throw failure;
    }
  }

  @Override
  boolean pathNamesThisFile() throws IOException {
    return sharedChannels.isNamedBy(path);
  }

  /** Unlike the channel's blocking methods, tryLock takes no notice of interrupts. */
  private @Nullable FileLock take(long start, long length, boolean shared) throws IOException {
    try {
      return sharedChannels.channel().tryLock(start, length, shared);
    } catch (OverlappingFileLockException heldInThisJvm) {
      return null;
    }
  }

  @Override
  boolean tryLock(long start, long length) throws IOException {
    synchronized (sharedChannels.lockMonitor()) {
      FileLock lock = take(start, length, false);
      if (lock != null) {
        locks.put(start, lock);
      }
      return lock != null;
    }
  }

  @Override
  void unlock(long start, long length) throws IOException {
    synchronized (sharedChannels.lockMonitor()) {
      FileLock lock = locks.get(start);
      if (lock != null) {
        lock.release();
        locks.remove(start);
      }
    }
  }

  @Override
  boolean isLocked(long start, long length) throws IOException {
    // Within one JVM even shared locks exclude each other, so probes must not overlap.
    synchronized (sharedChannels.lockMonitor()) {
      try (FileLock lock = take(start, length, true)) {
        return lock == null;
      }
    }
  }

  @Override
  boolean mayLoseLocks() {
    return !WindowsRules.apply();
  }

  @Override
  void release() throws IOException {
    sharedChannels.release();
  }
}
