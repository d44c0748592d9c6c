package dev.ppl.core.wait;

import dev.ppl.PplException;
import dev.ppl.Status;
import org.jspecify.annotations.Nullable;

/**
 * Whether one participation is open. It closes in two stages: first to every thread but the one
 * that closes it, which still has to release what the participant holds, and then to that one too.
 */
public final class Lifecycle {
  private final String application;
  private volatile @Nullable Thread closer;

  /** Whether it has begun to close. It is public for callers that cannot risk a method call. */
  public volatile boolean closed;

  /** Takes the application's name, for messages. */
  public Lifecycle(String application) {
    this.application = application;
  }

  /** Tells whether the participation is closed to the calling thread. */
  public boolean isClosed() {
    return closed && closer != Thread.currentThread();
  }

  /** Fails with {@code CLOSED} if {@link #isClosed}. */
  public void checkOpen() {
    if (isClosed()) {
      throw closedFailure();
    }
  }

  /** Like {@link #checkOpen}, and also throws for a pending interrupt. */
  public void checkOpenAndInterrupt() throws InterruptedException {
    checkOpen();
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }

  /** Returns the failure for any use after closing. */
  public PplException closedFailure() {
    return new PplException(
        Status.CLOSED,
        "this participant has left application \""
            + application
            + "\"; initialize or open it again and take new handles");
  }

  /** Closes the participation to every thread but the caller. */
  public void beginClosing() {
    closer = Thread.currentThread();
    closed = true;
  }

  /** Closes the participation to its closer too. */
  public void finishClosing() {
    closer = null;
  }
}
