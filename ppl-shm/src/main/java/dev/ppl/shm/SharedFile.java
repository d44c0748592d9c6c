package dev.ppl.shm;

import java.io.Closeable;
import java.io.IOException;

/**
 * An open file. No method is affected by the thread's interrupt flag, and all are thread-safe.
 * Locks go when this object is closed or its process ends; mappings outlive it.
 */
public interface SharedFile extends Closeable {
  /** The bytes of the file that each life mark sets aside for the back end's own use. */
  int LIVENESS_RECORD_LENGTH = 32;

  /** Returns the file's length. */
  long size() throws IOException;

  /** Reads from an offset until the array is full or the file ends, and returns the count. */
  int read(long offset, byte[] into) throws IOException;

  /**
   * Backs a range with real space, so that touching it cannot fault. Extends the file if it is
   * short and keeps what it holds. Nobody else may write to a part of the range that is unbacked.
   *
   * @throws NoSpaceException if the file system is full; the file then has its earlier length
   */
  void reserve(long offset, long length) throws IOException;

  /**
   * Maps the file from its start. The length may exceed the file's; touch reserved bytes only. The
   * portable back end then extends a writable file without backing it, so {@link #size} does not
   * tell what is reserved; of a read-only file it maps only what is there.
   */
  Region map(long length) throws IOException;

  /** Tells whether the path that was opened still names this file. */
  boolean isStillNamed() throws IOException;

  /** Takes the file's one short-lived exclusive lock, if no other opener has it. */
  boolean tryLockAdmission() throws IOException;

  /** Gives up the lock of {@link #tryLockAdmission}. */
  void unlockAdmission() throws IOException;

  /**
   * Sets a life mark, unless another opener has it. The mark stands until it is cleared, this
   * object is closed or the process ends, whatever else the process does with the file.
   *
   * @param offset the start of {@link #LIVENESS_RECORD_LENGTH} reserved bytes that serve nothing
   *     else
   */
  boolean tryLockLiveness(long offset) throws IOException;

  /** Clears a life mark that this object set. */
  void unlockLiveness(long offset) throws IOException;

  /**
   * Tells whether another opener has any of {@code count} adjacent marks. A paused process keeps
   * its marks and a zombie has none. Works on a read-only file, and past the file's end.
   */
  boolean isLivenessLocked(long offset, int count) throws IOException;
}
