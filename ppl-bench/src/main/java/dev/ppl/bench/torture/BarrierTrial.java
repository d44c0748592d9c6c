package dev.ppl.bench.torture;

import dev.ppl.Barrier;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeoutException;

/** A round releases its quorum, no sooner and no fewer; a departure ends an enlistment once. */
final class BarrierTrial extends Trial {
  private static final int LARGE_QUORUM = 1_000_000;

  /** The calls that were made and are not known to have been withdrawn. */
  private static final int ARRIVED = 1;

  private static final int RELEASED = 2;
  private static final int ENLISTING = 3;
  private static final int ENLISTED = 4;

  /** The first of the words, one for each round, that count the calls which it released. */
  private static final int ROUNDS = 5;

  private final int threads;
  private final int quorum;
  private final Barrier barrier;

  /**
   * Every worker enlists, so its quorum falls by one with each departure. No round ends here, so an
   * arrival that is never withdrawn stays to be found.
   */
  private final Barrier enlistments;

  /** Makes a trial in which each worker has some threads, and a round needs them all. */
  BarrierTrial(Setting setting, int threads) {
    super(setting);
    this.threads = threads;
    quorum = WorkerSet.SIZE * threads;
    barrier = application.createBarrier(name, quorum);
    enlistments = application.createBarrier(name + " enlistments", LARGE_QUORUM);
    if (me != SUPERVISOR) {
      page.add(ENLISTING, 1);
      enlistments.enlist();
      page.add(ENLISTED, 1);
    }
  }

  @Override
  List<Step> steps() {
    return Collections.nCopies(threads, this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    maybePause(random, faultFree);
    if (random.nextInt(8) == 0) {
      arriveAndTimeOut(Duration.ofNanos(random.nextInt(2_000_000)));
    }
    page.add(ARRIVED, 1);
    long round;
    try {
      round = barrier.await(randomTimeout(random, faultFree));
    } catch (TimeoutException withdrawn) {
      page.add(ARRIVED, -1);
      return;
    }
    page.add(RELEASED, 1);
    long arrived = page.get(ARRIVED);
    require(arrived >= quorum * (round + 1), "round %d ended after %d arrivals", round, arrived);
    if (ROUNDS + round < Tally.PAGE_WORDS && !tally.isGone(me)) {
      require(page.add(ROUNDS + (int) round, 1) < quorum, "round %d released too many", round);
    }
  }

  private void arriveAndTimeOut(Duration timeout) throws InterruptedException {
    try {
      require(false, "round %d ended without its quorum", enlistments.await(timeout));
    } catch (TimeoutException withdrawn) {
      // The quorum is never reached.
    }
  }

  @Override
  void verify() throws InterruptedException {
    require(enlistments.read().waiters() == 0, "arrivals are left: %s", enlistments.read());
    require(barrier.read().waiters() == 0, "after the phase it is %s", barrier.read());
    barrier.setQuorum(1);
    long rounds = barrier.await();
    require(
        page.get(RELEASED) + threads * tally.departures() >= quorum * rounds,
        "%d rounds released only %d, with %d departures",
        rounds,
        page.get(RELEASED),
        tally.departures());
    int lowered = LARGE_QUORUM - enlistments.read().quorum();
    long fewest = page.get(ENLISTED) - WorkerSet.SIZE;
    long most = page.get(ENLISTING) - WorkerSet.SIZE;
    require(
        lowered >= fewest && lowered <= most,
        "%d to %d enlisted have departed, and the quorum fell by %d",
        fewest,
        most,
        lowered);
    barrier.delete();
    enlistments.delete();
  }
}
