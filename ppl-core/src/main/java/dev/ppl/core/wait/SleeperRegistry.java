package dev.ppl.core.wait;

import java.util.ArrayList;
import java.util.List;

/**
 * The threads of one participation that are asleep in a {@link Wait}, or about to be. Knowing them
 * lets the participant wake its own threads without knowing what each waits for.
 */
final class SleeperRegistry {
  /** Each wait knows its position here, so that removing it takes constant time. */
  private final List<Wait> sleepers = new ArrayList<>();

  synchronized void add(Wait wait) {
    wait.position = sleepers.size();
    sleepers.add(wait);
  }

  synchronized void remove(Wait wait) {
    Wait last = sleepers.remove(sleepers.size() - 1);
    if (last != wait) {
      last.position = wait.position;
      sleepers.set(wait.position, last);
    }
  }

  synchronized void wakeAll() {
    for (int i = 0; i < sleepers.size(); i++) {
      sleepers.get(i).wake();
    }
  }

  synchronized boolean isEmpty() {
    return sleepers.isEmpty();
  }
}
