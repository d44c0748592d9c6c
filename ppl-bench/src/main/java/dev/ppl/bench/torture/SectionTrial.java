package dev.ppl.bench.torture;

import dev.ppl.SharedMemory;
import java.util.List;
import java.util.SplittableRandom;

/** A section lasts while anyone has it open, and no longer. */
final class SectionTrial extends Trial {
  private static final int NAMES = 3;
  private static final int BYTES = 4096;

  SectionTrial(Setting setting) {
    super(setting);
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) {
    String section = name + random.nextInt(NAMES);
    try (SharedMemory first = application.createSharedMemory(section, BYTES)) {
      long count = first.getAndAddLong(0, 1);
      maybePause(random, faultFree);
      try (SharedMemory second = application.createSharedMemory(section, BYTES)) {
        require(
            !second.created() && second.getLongVolatile(0) > count,
            "%s was replaced while it was open",
            section);
      }
    }
  }

  @Override
  void verify() {
    for (int number = 0; number < NAMES; number++) {
      try (SharedMemory section = application.createSharedMemory(name + number, BYTES)) {
        require(section.created(), "%s outlived its handles", section.name());
      }
    }
  }
}
