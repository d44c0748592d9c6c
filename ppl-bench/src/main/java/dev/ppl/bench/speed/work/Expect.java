package dev.ppl.bench.speed.work;

/** A benchmark that gets a wrong answer has measured nothing. */
final class Expect {
  private Expect() {}

  static void equal(long actual, long expected) {
    if (actual != expected) {
      throw new IllegalStateException("got " + actual + " instead of " + expected);
    }
  }
}
