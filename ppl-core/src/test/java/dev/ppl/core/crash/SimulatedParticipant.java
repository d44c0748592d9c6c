package dev.ppl.core.crash;

import dev.ppl.ApplicationOptions;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/** A make-believe process in this JVM, and its participation once it has one. */
final class SimulatedParticipant {
  final CrashingPlatform platform;
  private boolean hasSleepers;
  private ApplicationImpl participation;

  SimulatedParticipant(boolean doomed) {
    platform = new CrashingPlatform(doomed);
  }

  boolean hasSleepers() {
    return hasSleepers;
  }

  boolean hasJoined() {
    return participation != null;
  }

  /** Returns its participation, opened if need be. */
  ApplicationImpl join(ApplicationOptions options) {
    if (participation == null) {
      adopt(ApplicationImpl.open(platform, options));
    }
    return participation;
  }

  void adopt(ApplicationImpl opened) {
    participation = opened;
    platform.awaitWatcherHeld();
  }

  /** Starts a call, and returns once it sleeps. */
  <T> Call<T> sleeper(Callable<T> work) throws Exception {
    AtomicReference<Thread> thread = new AtomicReference<>(Thread.currentThread());
    hasSleepers = true;
    Thread starter = thread.get();
    Call<T> call =
        Call.of(
            () -> {
              thread.set(Thread.currentThread());
              return work.call();
            });
    long start = System.nanoTime();
    while (thread.get() == starter || !platform.sleep.isAsleep(thread.get())) {
      if (call.isDone()) {
        throw new AssertionError("the call did not block, and gave " + call.result());
      }
      if (System.nanoTime() - start > Await.LIMIT.toNanos()) {
        throw new AssertionError("the call does not fall asleep");
      }
      LockSupport.parkNanos(20_000);
    }
    return call;
  }

  void leave() {
    platform.releaseWatcher();
    if (participation != null) {
      participation.close();
    }
  }

  /** Kills it if it lives, and gives back what it used of this JVM. */
  void dispose() {
    platform.process.die();
    TestAccess.forget(platform);
    platform.releaseWatcher();
    participation = null;
    platform.process.dispose();
  }
}
