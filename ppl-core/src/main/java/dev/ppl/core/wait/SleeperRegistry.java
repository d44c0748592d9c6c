package dev.ppl.core.wait;

/**
 * The threads of one participation that are asleep in a {@link Wait}, or about to be. Knowing them
 * lets the participant wake its own threads without knowing what each waits for.
 */
final class SleeperRegistry {
  private final Link<Wait> sleepers = new Link<>(null);

  synchronized void add(Link<Wait> sleeper) {
    sleeper.appendTo(sleepers);
  }

  synchronized void remove(Link<Wait> sleeper) {
    sleeper.remove();
  }

  synchronized void wakeAll() {
    for (Link<Wait> link = sleepers.next(); link != sleepers; link = link.next()) {
      link.item().wake();
    }
  }

  synchronized void wakeInterrupted() {
    for (Link<Wait> link = sleepers.next(); link != sleepers; link = link.next()) {
      if (link.item().call().threadState.thread.isInterrupted()) {
        link.item().wake();
      }
    }
  }

  synchronized boolean isEmpty() {
    return !sleepers.isLinked();
  }
}
