package dev.ppl.shm;

/** Runs a thread's work until it returns, whatever it throws, such as while the heap is full. */
final class Restarter implements Runnable {
  static final int NO_LIMIT = 0;

  private static final long PAUSE_NANOS = 50_000_000;
  private static final long LOG_INTERVAL_NANOS = 60_000_000_000L;

  private final Runnable work;
  private final int mostAttempts;
  private long nextLog = System.nanoTime();

  Restarter(Runnable work, int mostAttempts) {
    this.work = work;
    this.mostAttempts = mostAttempts;
  }

  @Override
  public void run() {
    for (long attempts = 1; ; attempts++) {
      try {
        work.run();
        return;
      } catch (Throwable failure) {
        if (attempts == mostAttempts) {
          return;
        }
        // With a full heap even a string literal or the first use of a class throws.
        try {
          Uninterruptibly.park(PAUSE_NANOS);
          report(failure);
        } catch (Throwable stillFailing) {
          // The work matters more than the message.
        }
      }
    }
  }

  /** Logging without heap could leave the logger's classes unusable, and would tell nothing new. */
  private void report(Throwable failure) {
    if (!(failure instanceof OutOfMemoryError) && System.nanoTime() - nextLog >= 0) {
      nextLog = System.nanoTime() + LOG_INTERVAL_NANOS;
      Log.warn("thread " + Thread.currentThread().getName() + " has failed; trying again", failure);
    }
  }
}
