package dev.ppl.bench.torture;

import dev.ppl.Application;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;

/**
 * One participation's use of some elements for one phase. Workers repeat its steps. When all are at
 * rest, the supervisor has its own instance judge what is left.
 */
abstract class Trial {
  /** The token of the supervisor, for whom nothing is ever excused. */
  static final int SUPERVISOR = 0;

  /** The word of each page that counts the steps. Trials use those after it. */
  static final int STEPS = 0;

  static final Duration FOREVER = Duration.ofSeconds(Long.MAX_VALUE);

  /** Who takes part, and where. */
  record Setting(
      Subject subject, Application application, Tally ledger, int token, long phaseSeed) {}

  /** What one thread does again and again. */
  interface Step {
    /**
     * Takes one step.
     *
     * @param calm whether the step must do its full share, since peers count on that
     */
    void take(SplittableRandom random, boolean calm) throws InterruptedException;
  }

  final Application application;
  final Tally tally;
  final Tally.Page page;
  final String name;
  final int me;

  Trial(Setting setting) {
    application = setting.application();
    tally = setting.ledger();
    page = tally.page(setting.subject());
    name = setting.subject().name();
    me = setting.token();
  }

  /** Returns a step for each thread. */
  abstract List<Step> steps();

  /** Lets go of what outlasts the steps. */
  void rest() {}

  /** Compares the elements with the ledger, and deletes them, which fails if they are in use. */
  abstract void judge() throws InterruptedException;

  /** Half the waits of a storm are short, so that time-outs race releases. */
  static Duration patience(SplittableRandom random, boolean calm) {
    return calm || random.nextBoolean() ? FOREVER : Duration.ofNanos(random.nextInt(400_000));
  }

  /** Now and then takes long enough for waiting peers to fall asleep. */
  static void dawdle(SplittableRandom random, boolean calm) {
    if (random.nextInt(calm ? 3 : 32) == 0) {
      LockSupport.parkNanos(random.nextInt(500_000));
    }
  }

  /** Leaves the core to those who have something to do. */
  static void standBack() {
    LockSupport.parkNanos(50_000);
  }

  /** A participation that is on its way out has lost its rights, so what it sees proves nothing. */
  final void require(boolean holds, String format, Object... values) {
    if (!holds && (me == SUPERVISOR || !tally.isGone(me))) {
      throw new AssertionError(name + ": " + String.format(Locale.ROOT, format, values));
    }
  }
}
