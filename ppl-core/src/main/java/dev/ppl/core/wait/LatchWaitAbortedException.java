package dev.ppl.core.wait;

/**
 * Unwinds a call whose time ran out, or whose thread was interrupted, while it waited for a latch.
 * It never reaches users.
 */
public final class LatchWaitAbortedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Makes one without a stack trace. */
  public LatchWaitAbortedException() {
    super(null, null, false, false);
  }

  /** Throws if the reason was an interrupt. Otherwise it was the time-out. */
  public void rethrowInterrupt() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
