package dev.ppl.bench.torture;

import dev.ppl.SpinLock;
import java.util.List;
import java.util.SplittableRandom;

/** A spin lock has one live holder, and tells the next one when a holder was killed. */
final class LockTrial extends Trial {
  private static final int HOLDER = 1;

  private final SpinLock lock;

  LockTrial(Setting setting) {
    super(setting);
    lock = application.createSpinLock(name);
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    if (lock.trySeize(randomTimeout(random, faultFree))) {
      int before = (int) page.swap(HOLDER, me);
      if (before != 0) {
        require(tally.isGone(before), "seized while %s holds it", Tally.describe(before));
        require(
            lock.wasAbandoned() || !tally.wasKilled(before),
            "not abandoned, though %s died holding it",
            Tally.describe(before));
      }
      maybePause(random, faultFree);
      page.replace(HOLDER, me, 0);
      lock.release();
    }
  }

  @Override
  void verify() {
    require(lock.holder().isEmpty(), "still held by %s", lock.holder());
    lock.delete();
  }
}
