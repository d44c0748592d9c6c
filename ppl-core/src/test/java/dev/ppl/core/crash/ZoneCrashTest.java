package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Status;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ZoneCrashTest {
  private static final int SIZE = 64;
  private static final byte FREED = 0x55;

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static Zone zone(Application application, ZoneOptions.Algorithm algorithm) {
    ZoneOptions options =
        switch (algorithm) {
          case FIRST_FIT -> ZoneOptions.firstFit();
          case QUICK_FIT -> ZoneOptions.quickFit(16);
          case FREQUENT_SIZES -> ZoneOptions.frequentSizes(1);
          case FIXED_SIZE -> ZoneOptions.fixedSize(SIZE);
        };
    return application.createZone(
        "z", options.extendSize(480).limit(960).fillOnAllocate((byte) 1).fillOnFree(FREED));
  }

  /** Allocates blocks that hold their own references. */
  private static List<Long> stock(Zone zone, int count) {
    List<Long> blocks = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      long block = zone.allocate(SIZE);
      zone.block(block).setLong(0, block);
      zone.block(block).setLong(SIZE - Long.BYTES, block);
      blocks.add(block);
    }
    return blocks;
  }

  /** Checks that blocks are intact, also after more have been allocated. */
  private static void assertIntact(Zone zone, List<Long> blocks) {
    stock(zone, 2);
    for (long block : blocks) {
      assertThat(zone.block(block).getLong(0)).isEqualTo(block);
      assertThat(zone.block(block).getLong(SIZE - Long.BYTES)).isEqualTo(block);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aFreedBlockIsReusedOrStaysFree(ZoneOptions.Algorithm algorithm) throws Exception {
    points.atEach(
        run -> {
          Zone ours = zone(run.survivor(), algorithm);
          Zone theirs = zone(run.victim(), algorithm);
          List<Long> blocks = stock(ours, 3);
          ours.free(blocks.remove(1));
          run.crash(() -> theirs.allocate(SIZE));
          run.allOrNothing(ours.read().blocks(), 2L, 3L);
          assertIntact(ours, blocks);
        });
  }

  @ParameterizedTest
  @EnumSource
  void aZoneThatGrowsForABlockStaysWhole(ZoneOptions.Algorithm algorithm) throws Exception {
    points.atEach(
        run -> {
          Zone ours = zone(run.survivor(), algorithm);
          Zone theirs = zone(run.victim(), algorithm);
          List<Long> blocks = stock(ours, 5);
          assertThat(ours.read().reservedBytes()).isEqualTo(480);
          run.crash(() -> theirs.allocate(SIZE));
          run.allOrNothing(ours.read().blocks(), 5L, 6L);
          assertIntact(ours, blocks);
          assertThat(ours.read().reservedBytes()).isEqualTo(960);
        });
  }

  @ParameterizedTest
  @EnumSource
  void aBlockBetweenFreeOnesIsFreedOrIntact(ZoneOptions.Algorithm algorithm) throws Exception {
    points.atEach(
        run -> {
          Zone ours = zone(run.survivor(), algorithm);
          Zone theirs = zone(run.victim(), algorithm);
          List<Long> blocks = stock(ours, 5);
          ours.free(blocks.remove(3));
          ours.free(blocks.remove(1));
          run.crash(() -> theirs.free(blocks.get(1)));
          if (run.allOrNothing(ours.read().blocks(), 3L, 2L)) {
            long freed = blocks.remove(1);
            assertFails(Status.BAD_BLOCK, () -> ours.free(freed));
          }
          assertIntact(ours, blocks);
        });
  }

  @ParameterizedTest
  @EnumSource
  void aResetFreesEveryBlockOrNone(ZoneOptions.Algorithm algorithm) throws Exception {
    points.atEach(
        run -> {
          Zone ours = zone(run.survivor(), algorithm);
          List<Long> blocks = stock(ours, 4);
          ours.free(blocks.remove(1));
          run.crash(zone(run.victim(), algorithm)::reset);
          if (run.allOrNothing(ours.read().blocks(), 3L, 0L)) {
            assertFails(Status.BAD_BLOCK, () -> ours.block(blocks.get(0)));
            assertIntact(ours, stock(ours, 8));
          } else {
            assertIntact(ours, blocks);
          }
        });
  }

  @Test
  void lookasideListsThatAreEmptiedAtTheLimitLoseNoSpace() throws Exception {
    points.atEach(
        run -> {
          Zone ours = zone(run.survivor(), ZoneOptions.Algorithm.QUICK_FIT);
          Zone theirs = zone(run.victim(), ZoneOptions.Algorithm.QUICK_FIT);
          List<Long> blocks = stock(ours, 10);
          for (int i = 0; i < 4; i++) {
            ours.free(blocks.remove(2));
          }
          run.crash(() -> theirs.allocate(2 * SIZE));
          run.allOrNothing(ours.read().blocks(), 6L, 7L);
          assertIntact(ours, blocks);
        });
  }

  @Test
  void aListThatPassesToAMoreFrequentSizeLosesNoBlock() throws Exception {
    points.atEach(
        run -> {
          Zone ours = zone(run.survivor(), ZoneOptions.Algorithm.FREQUENT_SIZES);
          Zone theirs = zone(run.victim(), ZoneOptions.Algorithm.FREQUENT_SIZES);
          List<Long> blocks = stock(ours, 3);
          long first = ours.allocate(8);
          long second = ours.allocate(8);
          ours.free(blocks.remove(1));
          ours.free(first);
          run.crash(() -> theirs.free(second));
          run.allOrNothing(ours.read().blocks(), 3L, 2L);
          assertIntact(ours, blocks);
        });
  }

  @Test
  void aZoneThatOutgrowsItsMappingStaysWhole() throws Exception {
    points.atEach(
        run -> {
          Zone ours = run.survivor().createZone("z", ZoneOptions.firstFit());
          Zone theirs = run.victim().createZone("z", ZoneOptions.firstFit());
          List<Long> blocks = stock(ours, 1);
          run.crash(() -> theirs.allocate(1 << 20));
          run.allOrNothing(ours.read().blocks(), 1L, 2L);
          assertIntact(ours, blocks);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRepairThatIsCutShortIsDoneAgain(boolean ofAReset) throws Exception {
    points.atEach(
        run -> {
          Zone ours = zone(run.survivor(), ZoneOptions.Algorithm.FIRST_FIT);
          Zone theirs = zone(run.victim(), ZoneOptions.Algorithm.FIRST_FIT);
          List<Long> blocks = stock(ours, 3);
          SimulatedParticipant earlier = new SimulatedParticipant(true);
          Zone doomed = zone(earlier.join(run.options()), ZoneOptions.Algorithm.FIRST_FIT);
          long freed = blocks.remove(1);
          doomed.read();
          // Past the store at which either takes effect, and before the lists are in order.
          earlier.platform.process.dieAfter(
              ofAReset ? 4 : 6, ofAReset ? doomed::reset : () -> doomed.free(freed));
          earlier.dispose();
          run.crash(theirs::verify);
          assertThat(ours.read().blocks()).isEqualTo(ofAReset ? 0 : 2);
          assertIntact(ours, ofAReset ? stock(ours, 3) : blocks);
        });
  }
}
