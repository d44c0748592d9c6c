package dev.ppl.shm;

import java.io.Closeable;
import java.io.IOException;

/**
 * An open file. No method is affected by the thread's interrupt flag, and all are thread-safe.
 * Locks go when this object is closed or its process ends, and a forked child does not keep them;
 * mappings outlive it. On the native back end, unlocking and closing work while the heap is full.
 */
public interface SharedFile extends Closeable {
  /** How many bytes of the file each liveness lock needs, for the back end's own use. */
  int LIVENESS_RECORD_LENGTH = 32;

  /** Returns the file's length. */
  long size() throws IOException;

  /** Reads from an offset until the array is full or the file ends, and returns the count. */
  int read(long offset, byte[] into) throws IOException;

  /**
   * Allocates storage for a range, so that touching it through a mapping cannot raise SIGBUS.
   * Extends the file if it is short. It never shortens it, and keeps what it holds, also while
   * others write to it or extend it.
   *
   * @throws NoSpaceException if the file system is full; if that showed only halfway, the file
   *     stays partly extended
   */
  void reserve(long offset, long length) throws IOException;

  /**
   * Maps the file from its start. The length may exceed the file's; touch reserved bytes only. The
   * portable back end then extends a writable file without allocating storage, so {@link #size}
   * does not tell what is reserved; of a read-only file it maps only what is there.
   */
  Region map(long length) throws IOException;

  /** Tells whether the path that was opened still names this file. */
  boolean isStillNamed() throws IOException;

  /**
   * Takes the admission lock, unless another opener has it. Each file has one such exclusive lock,
   * for short critical sections. The kernel releases it if its holder dies.
   */
  boolean tryLockAdmission() throws IOException;

  /** Gives up the lock of {@link #tryLockAdmission}. */
  void unlockAdmission() throws IOException;

  /**
   * Takes a liveness lock, which shows other processes that this one is alive, unless another
   * opener has it. It is held until it is unlocked, this object is closed or the process ends,
   * whatever else the process does with the file.
   *
   * @param offset the start of {@link #LIVENESS_RECORD_LENGTH} reserved bytes that are used for
   *     nothing else
   */
  boolean tryLockLiveness(long offset) throws IOException;

  /** Releases a liveness lock that this object holds. */
  void unlockLiveness(long offset) throws IOException;

  /**
   * Tells whether another opener holds any of {@code count} adjacent liveness locks. A paused
   * process keeps its locks and a zombie has none. Works on a read-only file, and past the file's
   * end.
   */
  boolean isLivenessLocked(long offset, int count) throws IOException;
}
