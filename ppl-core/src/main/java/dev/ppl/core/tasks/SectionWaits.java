package dev.ppl.core.tasks;

import dev.ppl.PplException;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Uninterruptibly;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/**
 * The waits of the pool's JVM for replies, which must all be over before the section is closed: a
 * thread asleep on a page that has been taken away is never woken.
 */
final class SectionWaits {
  private final AtomicInteger waiting = new AtomicInteger();
  private final PoolMemory memory;
  private volatile boolean closed;

  SectionWaits(PoolMemory memory) {
    this.memory = memory;
  }

  boolean isClosed() {
    return closed;
  }

  /**
   * Waits until the condition holds, the time is up, or {@link #close} is called.
   *
   * @throws PplException {@code CLOSED} if the application is
   */
  void await(
      BooleanSupplier condition, EventCount.Channels channel, AdaptiveBackoff backoff, long nanos)
      throws InterruptedException {
    waiting.incrementAndGet();
    try {
      memory.waits().await(() -> closed || condition.getAsBoolean(), channel, backoff, nanos);
    } finally {
      waiting.decrementAndGet();
    }
  }

  /** Ends the waits, and returns when none is left. */
  void close() {
    closed = true;
    while (waiting.get() > 0) {
      memory.allCollectors.forceWake();
      Uninterruptibly.parkBriefly();
    }
  }
}
