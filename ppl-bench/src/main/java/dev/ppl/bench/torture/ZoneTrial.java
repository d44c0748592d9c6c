package dev.ppl.bench.torture;

import dev.ppl.LongArray;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** A zone's blocks do not overlap, and its count of them is right. */
final class ZoneTrial extends Trial {
  private static final int MAX_HELD = 12;
  private static final int FIXED_SIZE = 96;
  private static final int BLOCKS = 1;

  private final Zone zone;
  private final boolean fixed;
  private final List<Long> held = new ArrayList<>();

  ZoneTrial(Setting setting) {
    super(setting);
    int algorithm = Math.floorMod(setting.phaseSeed(), 4);
    fixed = algorithm == 0;
    ZoneOptions options =
        switch (algorithm) {
          case 0 -> ZoneOptions.fixedSize(FIXED_SIZE);
          case 1 -> ZoneOptions.quickFit(16);
          case 2 -> ZoneOptions.frequentSizes(4);
          default -> ZoneOptions.firstFit();
        };
    zone = application.createZone(name, options.extendSize(4096).fillOnFree((byte) -1));
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) {
    maybePause(random, faultFree);
    if (random.nextInt(MAX_HELD) >= held.size()) {
      long reference = zone.allocate(fixed ? FIXED_SIZE : Long.BYTES * random.nextLong(1, 40));
      page.add(BLOCKS, 1);
      held.add(reference);
      LongArray words = zone.block(reference).asLongs();
      long[] stamps = new long[(int) words.length()];
      Arrays.fill(stamps, reference);
      words.set(0, stamps);
    } else {
      long reference = held.remove(random.nextInt(held.size()));
      LongArray words = zone.block(reference).asLongs();
      long[] stamps = new long[(int) words.length()];
      words.get(0, stamps);
      for (long stamp : stamps) {
        if (stamp != reference) {
          require(false, "block %x was overwritten with %x", reference, stamp);
        }
      }
      zone.free(reference);
      page.add(BLOCKS, -1);
    }
  }

  @Override
  void verify() {
    zone.verify();
    long blocks = zone.read().blocks();
    require(
        Math.abs(blocks - page.get(BLOCKS)) <= tally.departures(),
        "it has %d blocks and the workers %d, with %d departures",
        blocks,
        page.get(BLOCKS),
        tally.departures());
    zone.delete();
  }
}
