package dev.ppl.shm;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A file of the portable back end. All openers in a JVM share its {@link SharedChannels}, and the
 * JDK's own table of file locks makes them exclude each other.
 */
final class PortableFile extends AbstractFile {
  private static final long UNMAPPING_NANOS = 500_000_000;

  private final SharedChannels sharedChannels;
  private final NavigableMap<Long, FileLock> locks = new TreeMap<>();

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
    try {
      return UninterruptibleIo.call(
          () -> {
            ByteBuffer buffer = ByteBuffer.wrap(from, 0, count);
            while (buffer.hasRemaining()) {
              sharedChannels.channel().write(buffer, offset + buffer.position());
            }
            return true;
          });
    } catch (IOException failure) {
      // The JDK gives no error number, and its text depends on the locale.
      String text = String.valueOf(failure.getMessage());
      if (freeSpace() < count || text.matches("(?is).*(space|quota|too large).*")) {
        return false;
      }
      throw failure;
    }
  }

  @Override
  void truncate(long length) throws IOException {
    UninterruptibleIo.call(() -> sharedChannels.channel().truncate(length));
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
    synchronized (sharedChannels) {
      FileLock lock = take(start, length, false);
      if (lock != null) {
        locks.put(start, lock);
      }
      return lock != null;
    }
  }

  @Override
  void unlock(long start, long length) throws IOException {
    synchronized (sharedChannels) {
      FileLock lock = locks.remove(start);
      if (lock != null) {
        lock.release();
      }
    }
  }

  @Override
  boolean isLocked(long start, long length) throws IOException {
    long end = start + length;
    long from = start;
    for (Map.Entry<Long, FileLock> own : locks.subMap(start, end).entrySet()) {
      if (probe(from, own.getKey())) {
        return true;
      }
      from = own.getKey() + own.getValue().size();
    }
    return probe(from, end);
  }

  private boolean probe(long start, long end) throws IOException {
    if (start >= end) {
      return false;
    }
    // Within one JVM even shared locks exclude each other, so probes must not overlap.
    synchronized (sharedChannels) {
      try (FileLock lock = take(start, end - start, true)) {
        return lock == null;
      }
    }
  }

  @Override
  boolean mayLoseLocks() {
    return AbstractPlatform.UNIX;
  }

  @Override
  void release() throws IOException {
    sharedChannels.release();
  }
}
