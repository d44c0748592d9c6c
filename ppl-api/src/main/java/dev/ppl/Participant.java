package dev.ppl;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A process's part in an application. */
public interface Participant {
  /** Returns its index, which is never reused. */
  int index();

  /** Returns its process id. */
  long pid();

  /** Tells whether it has yet to depart. A paused process is alive; a zombie is not. */
  boolean isAlive();

  /** Returns a future that completes when it has departed and all that it held is released. */
  CompletableFuture<Exit> onExit();

  /** Waits for its departure. */
  Exit waitFor() throws InterruptedException;

  /** Waits for its departure; empty on time-out. */
  Optional<Exit> waitFor(Duration timeout) throws InterruptedException;
}
