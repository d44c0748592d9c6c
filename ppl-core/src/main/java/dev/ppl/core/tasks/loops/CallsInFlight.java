package dev.ppl.core.tasks.loops;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.wait.Waiters;
import java.util.ArrayList;
import java.util.List;

/**
 * The calls that one loop or set of cases has started and not yet collected.
 *
 * @param <K> what the caller knows a call by
 */
final class CallsInFlight<K> implements AutoCloseable {
  record Started<K>(K key, Engine.Call call) {}

  final Waiters waiters = new Waiters();

  private final Engine engine;
  private final List<Started<K>> started = new ArrayList<>();

  CallsInFlight(Engine engine) {
    this.engine = engine;
  }

  int size() {
    return started.size();
  }

  void add(K key, Engine.Call call) {
    started.add(new Started<>(key, call));
  }

  /** Waits until one of the calls has ended, and removes it. */
  @CanIgnoreReturnValue
  Started<K> next() throws InterruptedException {
    engine.await(waiters, () -> indexOfEnded() >= 0);
    return started.remove(indexOfEnded());
  }

  private int indexOfEnded() {
    for (int i = 0; i < started.size(); i++) {
      if (started.get(i).call().hasEnded()) {
        return i;
      }
    }
    return -1;
  }

  void stopAndAwait() throws InterruptedException {
    close();
    while (!started.isEmpty()) {
      next();
    }
  }

  /**
   * Stops every call without waiting. The newest goes first, so that it cannot start on a worker
   * that stopping an older one has freed.
   */
  @Override
  public void close() {
    for (int i = started.size() - 1; i >= 0; i--) {
      started.get(i).call().stop();
    }
  }
}
