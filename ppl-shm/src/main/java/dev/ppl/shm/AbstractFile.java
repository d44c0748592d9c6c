package dev.ppl.shm;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * The admission lock, the liveness locks and the reservation of space, built on a back end's
 * primitives. Both kinds of lock are byte-range file locks. Both back ends lock the same bytes, so
 * that neither mistakes a file that the other is using for an abandoned one.
 */
abstract class AbstractFile implements SharedFile {
  /*
   * The kernel drops a file lock when its process ends, so a peer can test for life by testing the
   * lock ("probing"). The JDK's POSIX locks are also dropped when the process closes any descriptor
   * of the file, as a program does that merely reads it. So the portable back end also writes a
   * LivenessRecord that names the holder, and both back ends consult it. A forked child inherits
   * neither a POSIX lock nor the native back end's MappedLock.
   *
   * Invariant: a liveness lock counts as held while its range is locked exclusively, or its record
   *   names a running process. Only the holder of the range writes the record.
   * Takes effect: acquiring when the range is locked, releasing when it is unlocked.
   * Death: the kernel drops the lock, and the record no longer names a running process.
   * Progress: no call waits for a holder. A probe takes a brief shared lock or none, so probes
   *   never mistake each other for a holder. tryLockLiveness retries for up to a second if one is
   *   in its way.
   */

  // Locks lie far past the end of the file, because on Windows they would bar reads and writes.
  private static final long LOCK_BASE = 1L << 62;
  private static final long ADMISSION_LOCK = LOCK_BASE - 1;
  static final long GROWTH_LOCK = LOCK_BASE - 2;

  private static final long PROBE_NANOS = 20_000;
  private static final long PROBER_TIMEOUT_NANOS = 1_000_000_000;
  private static final long LONGEST_MAPPING = 1L << 47;

  final Path path;
  final boolean writable;

  /**
   * The offsets of the liveness locks held, ascending. They are not boxed, so that unlocking needs
   * no heap.
   */
  private long[] livenessLocks = new long[1];

  private int livenessLockCount;
  private boolean holdsAdmission;

  /**
   * True from before locking until after unlocking, so that a later call can unlock after an Error
   * in either.
   */
  private boolean mayHoldAdmission;

  private boolean closed;
  private boolean released;

  AbstractFile(Path path, boolean writable) {
    this.path = path;
    this.writable = writable;
  }

  abstract long length() throws IOException;

  abstract long inode();

  /**
   * Returns the bytes that the file system can still give; the largest long if it sets no limit.
   */
  abstract long freeSpace() throws IOException;

  /**
   * Tries to get back the space of retired mappings, if fewer than {@code wanted} bytes are free.
   */
  void reclaim(long wanted) {}

  abstract int readAt(long offset, byte[] into) throws IOException;

  /** Writes the first {@code count} bytes of an array. Returns false if the file system is full. */
  abstract boolean writeAt(long offset, byte[] from, int count) throws IOException;

  /** Like {@link #writeAt}, at wherever the end of the file is at that moment. */
  abstract boolean append(byte[] from, int count) throws IOException;

  /**
   * Has the kernel copy one byte of a mapping of the file onto itself. Returns false if the file
   * system is full.
   */
  abstract boolean rewrite(Region region, long offset) throws IOException;

  /** Allocates storage for a range. Returns false if the file system is full. */
  abstract boolean allocate(long offset, long length) throws IOException;

  abstract Mapping newMapping(long length) throws IOException;

  abstract boolean pathNamesThisFile() throws IOException;

  abstract boolean tryLock(long start, long length) throws IOException;

  abstract void unlock(long start, long length) throws IOException;

  /** Tells whether anyone has an exclusive lock within a range in which this opener has none. */
  abstract boolean isLocked(long start, long length) throws IOException;

  /**
   * Tells whether a lock can vanish while its holder lives, so that it needs a {@link
   * LivenessRecord}.
   */
  abstract boolean mayLoseLocks();

  abstract void release() throws IOException;

  private void requireOpen() throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
  }

  private void requireWritable() throws IOException {
    requireOpen();
    if (!writable) {
      throw new AccessDeniedException(path.toString(), null, "opened for reading only");
    }
  }

  @Override
  public final synchronized long size() throws IOException {
    requireOpen();
    return length();
  }

  @Override
  public final synchronized int read(long offset, byte[] into) throws IOException {
    requireOpen();
    return readAt(offset, into);
  }

  @Override
  public final synchronized void reserve(long offset, long length) throws IOException {
    requireWritable();
    if (offset < 0 || length < 0) {
      throw new IllegalArgumentException("cannot reserve " + length + " bytes at " + offset);
    }
    long end = offset + length;
    long growth = end - Math.max(length(), offset);
    reclaim(growth);
    long free = freeSpace();
    // Growth that fails halfway is not undone, since another process may be using it already.
    if (end < 0 || growth > free || (length > 0 && !allocate(offset, length))) {
      throw new NoSpaceException(length, free);
    }
  }

  @Override
  public final synchronized Region map(long length) throws IOException {
    requireOpen();
    if (length < 0) {
      throw new IllegalArgumentException("cannot map " + length + " bytes of " + path);
    }
    if (length > LONGEST_MAPPING) {
      throw new NoSpaceException(length, freeSpace());
    }
    Region.prepareFor(length);
    return new Region(newMapping(length), length);
  }

  @Override
  public final synchronized boolean isStillNamed() throws IOException {
    requireOpen();
    return pathNamesThisFile();
  }

  @Override
  public final synchronized boolean tryLockAdmission() throws IOException {
    requireWritable();
    if (!holdsAdmission) {
      unlockAdmission();
      mayHoldAdmission = true;
      holdsAdmission = tryLock(ADMISSION_LOCK, 1);
      mayHoldAdmission = holdsAdmission;
    }
    return holdsAdmission;
  }

  @Override
  public final synchronized void unlockAdmission() throws IOException {
    holdsAdmission = false;
    if (mayHoldAdmission) {
      unlock(ADMISSION_LOCK, 1);
      mayHoldAdmission = false;
    }
  }

  @Override
  public final synchronized boolean tryLockLiveness(long offset) throws IOException {
    requireWritable();
    if (indexOfLivenessLock(offset) >= 0) {
      return true;
    }
    if (livenessLockCount == livenessLocks.length) {
      livenessLocks = Arrays.copyOf(livenessLocks, 2 * livenessLockCount);
    }
    long began = System.nanoTime();
    while (!tryLock(LOCK_BASE + offset, LIVENESS_RECORD_LENGTH)) {
      if (isLocked(LOCK_BASE + offset, LIVENESS_RECORD_LENGTH)
          || System.nanoTime() - began > PROBER_TIMEOUT_NANOS) {
        return false;
      }
      Uninterruptibly.park(PROBE_NANOS); // Only a probe's brief shared lock is in the way.
    }
    boolean taken = false;
    try {
      if (hasLiveRecord(offset, 1)) {
        return false;
      }
      writeRecord(offset, true);
      int at = -indexOfLivenessLock(offset) - 1;
      System.arraycopy(livenessLocks, at, livenessLocks, at + 1, livenessLockCount - at);
      livenessLocks[at] = offset;
      livenessLockCount++;
      taken = true;
      return true;
    } finally {
      if (!taken) {
        unlock(LOCK_BASE + offset, LIVENESS_RECORD_LENGTH);
      }
    }
  }

  @Override
  public final synchronized void unlockLiveness(long offset) throws IOException {
    int at = indexOfLivenessLock(offset);
    if (at >= 0) {
      try {
        writeRecord(offset, false);
      } catch (IOException | RuntimeException failure) {
        // After an Error the lock stays, so that another attempt erases the record.
        dropLivenessLock(at);
        throw failure;
      }
      dropLivenessLock(at);
    }
  }

  private void dropLivenessLock(int at) throws IOException {
    unlock(LOCK_BASE + livenessLocks[at], LIVENESS_RECORD_LENGTH);
    System.arraycopy(livenessLocks, at + 1, livenessLocks, at, livenessLockCount - at - 1);
    livenessLockCount--;
  }

  private int indexOfLivenessLock(long offset) {
    return Arrays.binarySearch(livenessLocks, 0, livenessLockCount, offset);
  }

  private void writeRecord(long offset, boolean held) throws IOException {
    if (mayLoseLocks()) {
      byte[] record =
          held ? LivenessRecord.ofThisProcess(inode()) : new byte[LIVENESS_RECORD_LENGTH];
      if (!writeAt(offset, record, LIVENESS_RECORD_LENGTH)) {
        throw new NoSpaceException(LIVENESS_RECORD_LENGTH, freeSpace());
      }
    }
  }

  @Override
  public final synchronized boolean isLivenessLocked(long offset, int count) throws IOException {
    requireOpen();
    return count > 0
        && (isLockedByAnother(offset, offset + (long) count * LIVENESS_RECORD_LENGTH)
            || hasLiveRecord(offset, count));
  }

  /**
   * Probes the gaps between this opener's own liveness locks, which a probe cannot tell from
   * another's.
   */
  private boolean isLockedByAnother(long start, long end) throws IOException {
    long from = start;
    for (int i = 0; i < livenessLockCount && livenessLocks[i] < end; i++) {
      long own = livenessLocks[i];
      if (own > from && isLocked(LOCK_BASE + from, own - from)) {
        return true;
      }
      from = Math.max(from, own + LIVENESS_RECORD_LENGTH);
    }
    return from < end && isLocked(LOCK_BASE + from, end - from);
  }

  private boolean hasLiveRecord(long offset, int count) throws IOException {
    int perRead = Math.min(count, 1024);
    byte[] bytes = new byte[perRead * LIVENESS_RECORD_LENGTH];
    ByteBuffer records = ByteBuffer.wrap(bytes);
    for (long first = 0; first < count; first += perRead) {
      long start = offset + first * LIVENESS_RECORD_LENGTH;
      long found = Math.min(readAt(start, bytes) / LIVENESS_RECORD_LENGTH, count - first);
      for (int i = 0; i < found; i++) {
        int at = i * LIVENESS_RECORD_LENGTH;
        if (LivenessRecord.namesRunningProcess(records, at, inode())
            && indexOfLivenessLock(start + at) < 0) {
          return true;
        }
      }
      if (found < perRead) {
        break;
      }
    }
    return false;
  }

  /**
   * Unlocks each range explicitly. Closing the descriptor is not enough, because a mapping or
   * another opener may keep it, and so its locks, alive. If unlocking fails, the descriptor stays
   * open, so that another call can finish the work.
   */
  @Override
  public final synchronized void close() throws IOException {
    if (released) {
      return;
    }
    closed = true;
    try {
      while (livenessLockCount > 0) {
        unlockLiveness(livenessLocks[0]);
      }
    } finally {
      unlockAdmission();
    }
    released = true;
    release();
  }
}
