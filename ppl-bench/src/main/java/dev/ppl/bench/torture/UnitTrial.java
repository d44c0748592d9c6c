package dev.ppl.bench.torture;

import dev.ppl.CountingSemaphore;
import java.util.List;
import java.util.SplittableRandom;

/** Each increment of a semaphore is decremented once, or is still there. */
final class UnitTrial extends Trial {
  private static final int OFFERED = 1;
  private static final int GIVEN = 2;
  private static final int TAKEN = 3;

  /**
   * Decrements in progress. After the phase, this is how many threads were killed in one, each of
   * which may have consumed a unit.
   */
  private static final int TAKING = 4;

  private final CountingSemaphore semaphore;

  UnitTrial(Setting setting) {
    super(setting);
    semaphore = application.createSemaphore(name, Integer.MAX_VALUE, 0);
  }

  @Override
  List<Step> steps() {
    return List.of(this::give, this::take);
  }

  private void give(SplittableRandom random, boolean faultFree) {
    maybePause(random, faultFree);
    if (!faultFree && semaphore.read().value() >= 2) {
      backOff();
    } else {
      page.add(OFFERED, 1);
      semaphore.increment();
      page.add(GIVEN, 1);
    }
  }

  private void take(SplittableRandom random, boolean faultFree) throws InterruptedException {
    page.add(TAKING, 1);
    try {
      if (semaphore.tryDecrement(randomTimeout(random, faultFree))) {
        require(page.add(TAKEN, 1) < page.get(OFFERED), "took a unit that nobody gave");
      }
    } finally {
      page.add(TAKING, -1);
    }
  }

  @Override
  void verify() {
    long found = page.get(TAKEN) + semaphore.read().value();
    require(
        found <= page.get(OFFERED) && found + page.get(TAKING) >= page.get(GIVEN),
        "%d to %d units given, %d taken or left, %d takers killed",
        page.get(GIVEN),
        page.get(OFFERED),
        found,
        page.get(TAKING));
    semaphore.delete();
  }
}
