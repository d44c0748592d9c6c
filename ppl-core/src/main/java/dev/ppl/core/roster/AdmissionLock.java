package dev.ppl.core.roster;

import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;

/**
 * The kernel's lock on a control file. Forming, admitting and removing happen under it, and it
 * needs no recovery: it goes with its holder.
 */
public final class AdmissionLock {
  private static final long LONGEST_NAP_NANOS = 2_000_000;

  private AdmissionLock() {}

  /** Takes the lock, or returns false after a time. An interrupt stays pending. */
  public static boolean lock(SharedFile file, long timeoutNanos) throws IOException {
    long start = System.nanoTime();
    boolean interrupted = false;
    try {
      for (long nap = 50_000;
          !file.tryLockAdmission();
          nap = Math.min(2 * nap, LONGEST_NAP_NANOS)) {
        if (System.nanoTime() - start >= timeoutNanos) {
          return false;
        }
        interrupted |= Thread.interrupted();
        LockSupport.parkNanos(nap);
      }
      return true;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
