package dev.ppl.bench.torture;

import dev.ppl.Gate;
import java.util.List;
import java.util.SplittableRandom;

/** A gate lets whole groups through, and only after their posts and waits. */
final class GateTrial extends Trial {
  private static final int GROUP = WorkerSet.SIZE;
  private static final int POSTED = 1;

  /** The waits that were begun and are not known to have been withdrawn. */
  private static final int WAITED = 2;

  private static final int PASSED = 3;

  private final Gate gate;

  GateTrial(Setting setting) {
    super(setting);
    Gate.Mode mode = setting.phaseSeed() % 2 == 0 ? Gate.Mode.REPEATS_COUNT : Gate.Mode.ONCE_EACH;
    gate = application.createGate(name, GROUP, GROUP, mode);
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    page.add(POSTED, 1);
    gate.post();
    maybePause(random, faultFree);
    page.add(WAITED, 1);
    if (gate.await(randomTimeout(random, faultFree))) {
      long openings = page.add(PASSED, 1) / GROUP + 1;
      long posts = page.get(POSTED);
      long waits = page.get(WAITED);
      require(
          Math.min(posts, waits) >= GROUP * openings,
          "%d openings after %d posts and %d waits",
          openings,
          posts,
          waits);
    } else {
      page.add(WAITED, -1);
    }
  }

  @Override
  void verify() {
    long missing = Math.floorMod(-page.get(PASSED), GROUP);
    require(
        missing <= tally.departures(),
        "%d passed, which is no number of whole groups",
        page.get(PASSED));
    gate.delete();
  }
}
