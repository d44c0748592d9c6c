package dev.ppl.core.process;

import dev.ppl.shm.Uninterruptibly;

/** The work of a thread that must get done whatever is thrown, such as while the heap is full. */
public abstract class RetriedJob implements Runnable {
  private static final long PAUSE_NANOS = 20_000_000;

  /** For subclasses. */
  protected RetriedJob() {}

  /** Does the job, or what an earlier attempt has left of it. */
  protected abstract void attempt();

  /** Is asked after each failure. */
  protected boolean givesUp() {
    return false;
  }

  @Override
  public final void run() {
    boolean failed = false;
    while (true) {
      // Even a pause may have to load a class, and so belongs inside the try.
      try {
        if (failed) {
          if (givesUp()) {
            return;
          }
          Uninterruptibly.park(PAUSE_NANOS);
        }
        attempt();
        return;
      } catch (Throwable tryAgain) {
        // Not logged: a logger that first starts while the heap is full stays broken.
        failed = true;
      }
    }
  }
}
