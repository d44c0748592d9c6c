package dev.ppl.bench.torture;

import dev.ppl.Application;
import dev.ppl.PplException;
import dev.ppl.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** The threads that work through one participation for one phase. */
final class TrialThreads {
  /** A worker may be killed once each of its threads has taken this many steps. */
  private static final int STEPS_UNTIL_WORKING = 2;

  static final long THROTTLE_PAUSE_NANOS = 2_000_000;

  /** A small stack overflows sooner. */
  private static final long STACK_BYTES = 256 << 10;

  private final Phase phase;
  private final Tally tally;
  private final int token;
  private final List<Trial> trials = new ArrayList<>();
  private final List<Thread> threads = new ArrayList<>();

  /** An Error can take the place of the InterruptedException. */
  private final List<Thread> mayLoseInterrupts = new ArrayList<>();

  private final AtomicInteger threadsBehind = new AtomicInteger();
  private final Runnable onWorking;

  /**
   * Prepares the threads.
   *
   * @param onWorking is run when all threads are under way in a fault phase, or have finished a
   *     fault-free one
   */
  TrialThreads(Application application, Phase phase, Tally tally, int token, Runnable onWorking) {
    this.phase = phase;
    this.tally = tally;
    this.token = token;
    this.onWorking = onWorking;
    SplittableRandom seeds = new SplittableRandom(phase.seed() + token);
    for (TrialKind kind : phase.kinds()) {
      Trial trial = kind.open(application, tally, token, phase.seed());
      trials.add(trial);
      for (Trial.Step step : trial.steps()) {
        SplittableRandom random = seeds.split();
        Thread thread =
            new Thread(null, () -> repeat(trial, step, random), "trial-" + kind, STACK_BYTES);
        threads.add(thread);
        if (kind.throwsErrors()) {
          mayLoseInterrupts.add(thread);
        }
      }
    }
  }

  void start() {
    threadsBehind.set(threads.size());
    for (Thread thread : threads) {
      thread.start();
    }
  }

  private void repeat(Trial trial, Trial.Step step, SplittableRandom random) {
    long goal = phase.faultFree() ? Phase.FAULT_FREE_STEPS : STEPS_UNTIL_WORKING;
    long last = phase.faultFree() ? goal : Long.MAX_VALUE;
    try {
      for (long taken = 1; taken <= last && !Thread.interrupted(); taken++) {
        step.take(random, phase.faultFree());
        trial.page.add(Trial.STEPS, 1);
        if (taken == goal && threadsBehind.decrementAndGet() == 0) {
          onWorking.run();
        }
        if (taken >= goal && tally.isThrottled()) {
          LockSupport.parkNanos(THROTTLE_PAUSE_NANOS);
        }
      }
    } catch (InterruptedException toldToStop) {
      // The interrupt has withdrawn the wait, which the supervisor will verify.
    } catch (PplException failure) {
      if (failure.status() != Status.CLOSED || !tally.isGone(token)) {
        throw failure;
      }
    }
  }

  /** Ends the threads, wherever they wait. */
  void stop() throws InterruptedException {
    for (Thread thread : threads) {
      thread.interrupt();
    }
    for (Thread thread : mayLoseInterrupts) {
      for (thread.join(10); thread.isAlive(); thread.join(10)) {
        thread.interrupt();
      }
    }
    for (Thread thread : threads) {
      thread.join();
    }
  }

  /** Ends the threads and leaves the elements unused. */
  void quiesce() throws InterruptedException {
    stop();
    for (Trial trial : trials) {
      trial.quiesce();
    }
  }
}
