package dev.ppl.core.tasks.loops;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.trace.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;

/**
 * The pieces that one loop or set of cases has started and not yet collected.
 *
 * @param <K> what the caller knows a piece by
 */
final class Flight<K> implements AutoCloseable {
  record Landed<K>(K key, Outcome outcome) {}

  private record Started<K>(K key, Engine.Piece piece) {}

  private final List<Started<K>> started = new ArrayList<>();
  private final Semaphore rings = new Semaphore(0);
  private final Runnable bell = rings::release;

  int size() {
    return started.size();
  }

  void start(K key, Engine.Shipment shipment, long first, long count, int retries) {
    started.add(new Started<>(key, shipment.start(first, count, retries, bell)));
  }

  /** Waits until one of the pieces has ended. */
  Landed<K> next() throws InterruptedException {
    try (Span unused = Span.waitFor("loop or cases")) {
      while (true) {
        Waiting.checkInterruptAndSignals();
        rings.drainPermits();
        for (int i = 0; i < started.size(); i++) {
          Outcome outcome = started.get(i).piece().outcome();
          if (outcome != null) {
            return new Landed<>(started.remove(i).key(), outcome);
          }
        }
        boolean unusedRang = rings.tryAcquire(Waiting.SLICE_NANOS, NANOSECONDS);
      }
    }
  }

  /** Stops every piece and waits for that, so that none writes to shared memory afterwards. */
  void stopAndAwait() throws InterruptedException {
    close();
    while (!started.isEmpty()) {
      next();
    }
  }

  /**
   * Stops every piece without waiting; the newest first, lest it take the place of an older one.
   */
  @Override
  public void close() {
    for (int i = started.size() - 1; i >= 0; i--) {
      started.get(i).piece().stop();
    }
  }
}
