package dev.ppl.bench.stress;

import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** One actor's interrupt of the other, which never leaks into the next state. */
final class Interruption {
  private volatile @Nullable Thread waiter;
  private volatile boolean sent;

  /** Waits, and tells how that ended. A wait that succeeded must leave the interrupt pending. */
  String await(BoundedWaits.Call call) {
    waiter = Thread.currentThread();
    String outcome = BoundedWaits.untilWoken(call);
    while (!sent) {
      Thread.onSpinWait();
    }
    return Thread.interrupted() ? outcome + " and pending" : outcome;
  }

  /** Interrupts the waiter just before or just after a release. */
  void interruptAround(Runnable release) {
    while (waiter == null) {
      Thread.onSpinWait();
    }
    BoundedWaits.stagger();
    boolean first = ThreadLocalRandom.current().nextBoolean();
    if (!first) {
      release.run();
    }
    Objects.requireNonNull(waiter).interrupt();
    if (first) {
      release.run();
    }
    sent = true;
  }
}
