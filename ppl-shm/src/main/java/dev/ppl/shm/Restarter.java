package dev.ppl.shm;

/** Runs a service thread's work until it returns, whatever it throws. */
final class Restarter implements Runnable {
  private static final long PAUSE_NANOS = 100_000_000;
  private static final long LOG_INTERVAL_NANOS = 60_000_000_000L;

  private final Runnable work;
  private long nextLog = System.nanoTime();

  Restarter(Runnable work) {
    this.work = work;
  }

  @Override
  public void run() {
    while (true) {
      try {
        work.run();
        return;
      } catch (Throwable failure) {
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

  /** Logging without heap could break the logger's classes for good, and would tell nothing new. */
  private void report(Throwable failure) {
    if (!(failure instanceof OutOfMemoryError) && System.nanoTime() - nextLog >= 0) {
      nextLog = System.nanoTime() + LOG_INTERVAL_NANOS;
      Log.warn("thread " + Thread.currentThread().getName() + " has failed; trying again", failure);
    }
  }
}
