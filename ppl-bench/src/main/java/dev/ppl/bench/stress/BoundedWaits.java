package dev.ppl.bench.stress;

import dev.ppl.PplException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;

/** Runs the library's waits for actors, which may neither throw nor hang. */
final class BoundedWaits {
  static final String SUCCEEDED = "succeeded";

  /** Covers a waiter's spinning, its yielding, and the moment at which it falls asleep. */
  private static final int RACE_NANOS = 150_000;

  /** Shrinks after a stall, so that a test that has failed ends soon. */
  private static volatile Duration stallTimeout = Duration.ofSeconds(10);

  /** A timed wait. */
  interface Call {
    /** Returns false, or throws, if the time ran out. */
    boolean within(Duration timeout) throws InterruptedException, TimeoutException;
  }

  private BoundedWaits() {}

  /** For a wait that must be woken. One that only its time-out wakes has "stalled". */
  static String untilWoken(Call call) {
    Duration limit = stallTimeout;
    long start = System.nanoTime();
    String outcome = within(limit, call);
    if (System.nanoTime() - start >= limit.toNanos()) {
      stallTimeout = Duration.ofMillis(5);
      return "stalled";
    }
    return outcome;
  }

  /** For a wait whose time-out races its release. */
  static String briefly(Call call) {
    return within(Duration.ofNanos(raceNanos()), call);
  }

  static String within(Duration timeout, Call call) {
    try {
      return call.within(timeout) ? SUCCEEDED : "timed out";
    } catch (TimeoutException e) {
      return "timed out";
    } catch (InterruptedException e) {
      return "interrupted";
    } catch (PplException failure) {
      return failure.status().name();
    }
  }

  /** Lets the other actor get to some random stage of its wait. */
  static void stagger() {
    long end = System.nanoTime() + raceNanos();
    while (System.nanoTime() - end < 0) {
      Thread.onSpinWait();
    }
  }

  /** Half are very short, for the races at the start of a call. */
  private static int raceNanos() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    return random.nextInt(random.nextBoolean() ? RACE_NANOS : RACE_NANOS / 100);
  }
}
