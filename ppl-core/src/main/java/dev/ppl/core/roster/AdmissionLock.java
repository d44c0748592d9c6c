package dev.ppl.core.roster;

import dev.ppl.core.wait.CallRegistry;
import dev.ppl.shm.SharedFile;
import dev.ppl.shm.Uninterruptibly;
import java.io.IOException;

/**
 * The kernel's lock on a control file. Forming, admitting and removing happen under it, and it goes
 * with its holder's process. The kernel does not tell the threads of one opener apart, so a
 * participant takes it through an instance of this class.
 */
public final class AdmissionLock {
  /*
   * Invariant: the holder is recorded before the kernel's lock is tried for, and cleared after that is
   *   given up. So whatever an Error interrupts, releaseIfHeld frees both.
   * Takes effect: when the kernel grants the lock.
   * Death: the kernel drops it. After an Error, it is released as the failed call is unwound.
   * Progress: blocking; waiters poll.
   */

  /** The holder that removes the application's files. Any other is the id of a call. */
  public static final long REMOVER = Long.MAX_VALUE;

  private static final long NOBODY = 0;
  private static final long MIN_PAUSE_NANOS = 50_000;
  private static final long MAX_PAUSE_NANOS = 2_000_000;

  private final SharedFile file;
  private long holder = NOBODY;

  AdmissionLock(SharedFile file) {
    this.file = file;
  }

  /**
   * Takes the lock for an opener that has one thread, or returns false after a time. An interrupt
   * stays pending.
   */
  public static boolean lock(SharedFile file, long timeoutNanos) throws IOException {
    long start = System.nanoTime();
    for (long pause = MIN_PAUSE_NANOS; !file.tryLockAdmission(); pause = pause(pause)) {
      if (System.nanoTime() - start >= timeoutNanos) {
        return false;
      }
    }
    return true;
  }

  /** Takes the lock, or keeps it if the holder has it already. Returns false after a time. */
  public boolean acquire(long newHolder, CallRegistry calls, long timeoutNanos) throws IOException {
    long start = System.nanoTime();
    for (long pause = MIN_PAUSE_NANOS; !tryAcquire(newHolder); pause = pause(pause)) {
      if (System.nanoTime() - start >= timeoutNanos) {
        return false;
      }
      calls.unwindFailed();
    }
    return true;
  }

  /** Pauses, and returns the length of the next pause. */
  private static long pause(long nanos) {
    Uninterruptibly.park(nanos);
    return Math.min(2 * nanos, MAX_PAUSE_NANOS);
  }

  private synchronized boolean tryAcquire(long newHolder) throws IOException {
    if (holder != NOBODY && holder != newHolder) {
      return false;
    }
    holder = newHolder;
    if (!file.tryLockAdmission()) {
      holder = NOBODY;
    }
    return holder != NOBODY;
  }

  /** Gives the lock up, unless it is another's. Call it also if {@link #acquire} has thrown. */
  public synchronized void releaseIfHeld(long oldHolder) {
    if (holder == oldHolder) {
      try {
        file.unlockAdmission();
      } catch (IOException closed) {
        // Closing the file has dropped the lock.
      }
      holder = NOBODY;
    }
  }
}
