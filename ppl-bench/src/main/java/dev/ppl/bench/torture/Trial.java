package dev.ppl.bench.torture;

import dev.ppl.Application;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;

/**
 * One participation's use of some elements for one phase. Workers repeat its steps. When all have
 * stopped, the supervisor verifies what is left, through an instance of its own.
 */
abstract class Trial {
  /** The token of the supervisor, whose failed checks always count. */
  static final int SUPERVISOR = 0;

  /** The word of each page that counts the steps. Trials use those after it. */
  static final int STEPS = 0;

  static final Duration FOREVER = Duration.ofSeconds(Long.MAX_VALUE);

  /** Who takes part, and where. */
  record Setting(TrialKind kind, Application application, Tally tally, int token, long phaseSeed) {}

  /** What one thread does again and again. */
  interface Step {
    /**
     * Takes one step.
     *
     * @param faultFree whether the phase is fault-free. The step must then neither time out nor
     *     skip its operation, because peers wait for it
     */
    void take(SplittableRandom random, boolean faultFree) throws InterruptedException;
  }

  final Application application;
  final Tally tally;
  final Tally.Page page;
  final String name;
  final int me;

  Trial(Setting setting) {
    application = setting.application();
    tally = setting.tally();
    page = tally.page(setting.kind());
    name = setting.kind().name();
    me = setting.token();
  }

  /** Returns a step for each thread. */
  abstract List<Step> steps();

  /** Releases whatever is held between steps. */
  void quiesce() {}

  /** Returns how many Errors the workers' calls have thrown in this phase. */
  long errors() {
    return 0;
  }

  /** Returns how many processes the trial itself has killed in this phase. */
  long kills() {
    return 0;
  }

  /** Compares the elements with the tally, and deletes them, which fails if they are in use. */
  abstract void verify() throws InterruptedException;

  /** Half the waits of a fault phase are short, so that time-outs race releases. */
  static Duration randomTimeout(SplittableRandom random, boolean faultFree) {
    return faultFree || random.nextBoolean() ? FOREVER : Duration.ofNanos(random.nextInt(400_000));
  }

  /** Now and then pauses long enough for waiting peers to stop spinning and block. */
  static void maybePause(SplittableRandom random, boolean faultFree) {
    if (random.nextInt(faultFree ? 3 : 32) == 0) {
      LockSupport.parkNanos(random.nextInt(500_000));
    }
  }

  /** Leaves the core to those who have something to do. */
  static void backOff() {
    LockSupport.parkNanos(50_000);
  }

  /**
   * Fails the run unless a condition holds. A participation that is leaving or being killed may
   * already have lost what it held, so its checks are ignored.
   */
  final void require(boolean holds, String format, Object... values) {
    if (!holds && (me == SUPERVISOR || !tally.isGone(me))) {
      throw new AssertionError(name + ": " + String.format(Locale.ROOT, format, values));
    }
  }
}
