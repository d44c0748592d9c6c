package dev.ppl.core.roster;

import dev.ppl.shm.SharedFile;
import dev.ppl.shm.Uninterruptibly;
import java.io.IOException;

/**
 * The kernel's lock on a control file. Forming, admitting and removing happen under it, and it
 * needs no recovery: it goes with its holder.
 */
public final class AdmissionLock {
  private static final long MAX_PAUSE_NANOS = 2_000_000;

  private AdmissionLock() {}

  /** Takes the lock, or returns false after a time. An interrupt stays pending. */
  public static boolean lock(SharedFile file, long timeoutNanos) throws IOException {
    long start = System.nanoTime();
    for (long pause = 50_000;
        !file.tryLockAdmission();
        pause = Math.min(2 * pause, MAX_PAUSE_NANOS)) {
      if (System.nanoTime() - start >= timeoutNanos) {
        return false;
      }
      Uninterruptibly.park(pause);
    }
    return true;
  }
}
