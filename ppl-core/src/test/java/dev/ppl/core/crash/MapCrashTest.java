package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.SharedMap;
import dev.ppl.core.map.MapKeys;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The audit that ends each run accounts for every block of the map's file. */
@Tag("slow")
class MapCrashTest {
  private static final int SMALL = 10;

  /** Takes a chunk of its own. */
  private static final int MEDIUM = 1_000;

  /** Comes straight from the root. */
  private static final int LARGE = 10_000;

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static SharedMap<Integer, String> map(Application application) {
    SharedMap<Integer, String> map = application.createMap("m", Codec.ints(), Codec.utf8());
    assertThat(map.containsKey(-1)).isFalse(); // This maps the file.
    return map;
  }

  /** Checks a change as readers see it before anybody has repaired anything, and then after. */
  private static void check(
      CrashRun run, SharedMap<Integer, String> ours, Consumer<Map<Integer, String>> change)
      throws Exception {
    Map<Integer, String> before = new HashMap<>(ours);
    Map<Integer, String> after = new HashMap<>(before);
    change.accept(after);
    SharedMap<Integer, String> theirs = map(run.victim());
    Map<Integer, String> unrepaired = new HashMap<>();
    run.crash(
        () -> change.accept(theirs),
        () -> {
          ours.forEach(unrepaired::put);
          assertThat(ours.size()).isEqualTo(unrepaired.size());
          // Writers repair, and free or reuse what was left loose, before any recovery or audit.
          ours.putAll(unrepaired);
          assertThat(ours.replace(1, "never there", "")).isFalse();
        });
    run.allOrNothing(unrepaired, before, after);
    assertThat(new HashMap<>(ours)).isEqualTo(unrepaired);
  }

  @Test
  void aFirstEntryIsThereWholeOrNotAtAll() throws Exception {
    points.atEach(run -> check(run, map(run.survivor()), map -> map.put(1, "a".repeat(MEDIUM))));
  }

  @ParameterizedTest
  @CsvSource({SMALL + "," + SMALL, MEDIUM + "," + LARGE})
  void aValueIsReplacedWholeOrNotAtAll(int earlier, int later) throws Exception {
    points.atEach(
        run -> {
          SharedMap<Integer, String> ours = map(run.survivor());
          ours.put(1, "a".repeat(earlier));
          check(run, ours, map -> map.put(1, "b".repeat(later)));
        });
  }

  @Test
  void aValueGoesWholeOrNotAtAllIntoTheBlockOfAnEarlierOne() throws Exception {
    points.atEach(
        run -> {
          SharedMap<Integer, String> ours = map(run.survivor());
          ours.put(1, "a");
          ours.put(1, "b");
          check(run, ours, map -> map.put(1, "c"));
        });
  }

  @Test
  void aTableThatGrowsLosesNoEntry() throws Exception {
    points.atEach(
        run -> {
          SharedMap<Integer, String> ours = map(run.survivor());
          List<Integer> keys = MapKeys.ofOneSegment(run.survivor(), ours, 7);
          keys.subList(0, 6).forEach(key -> ours.put(key, "a"));
          check(run, ours, map -> map.put(keys.get(6), "b"));
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4})
  void aTableThatShrinksOrIsDroppedLosesNoOtherEntry(int left) throws Exception {
    points.atEach(
        run -> {
          SharedMap<Integer, String> ours = map(run.survivor());
          List<Integer> keys = MapKeys.ofOneSegment(run.survivor(), ours, 13);
          keys.forEach(key -> ours.put(key, "a".repeat(100)));
          keys.subList(left, 13).forEach(ours::remove);
          check(run, ours, map -> map.remove(keys.get(0)));
        });
  }

  @Test
  void aFileThatOutgrowsItsMappingStaysWhole() throws Exception {
    String value = "a".repeat(4 << 20);
    points.atEach(
        run -> {
          SharedMap<Integer, String> ours = map(run.survivor());
          SharedMap<Integer, String> theirs = map(run.victim());
          run.crash(() -> theirs.put(1, value));
          run.allOrNothing(value.equals(ours.get(1)), false, true);
        });
  }

  /** One earlier death comes while the new block is allocated, and one after it is published. */
  @ParameterizedTest
  @ValueSource(ints = {25, 85})
  void aRepairThatIsCutShortIsDoneAgain(int earlierDeath) throws Exception {
    points.atEach(
        run -> {
          SharedMap<Integer, String> ours = map(run.survivor());
          SharedMap<Integer, String> theirs = map(run.victim());
          ours.put(1, "a".repeat(LARGE));
          SimulatedParticipant earlier = new SimulatedParticipant(true);
          SharedMap<Integer, String> doomed = map(earlier.join(run.options()));
          assertThat(
                  earlier.platform.process.dieAfter(
                      earlierDeath, () -> doomed.put(1, "b".repeat(LARGE))))
              .isFalse();
          earlier.dispose();
          String found = ours.get(1);
          run.crash(() -> theirs.putIfAbsent(1, "c"));
          assertThat(ours.get(1))
              .isEqualTo(found)
              .isEqualTo((earlierDeath < 50 ? "a" : "b").repeat(LARGE));
        });
  }

  /** A reader stops before each of its accesses, while its entry's block and table are reused. */
  @Test
  void aReaderThatIsOvertakenAtAnyPointGetsAValueThatItsKeyHad() throws Exception {
    boolean stopped = true;
    for (int accesses = 0; stopped; accesses++) {
      try (CrashRun run = new CrashRun(Fault.DEATH, 0, CrashRun.NO_SECOND_DEATH)) {
        SharedMap<Integer, String> ours = map(run.survivor());
        SharedMap<Integer, String> theirs = map(run.victim());
        List<Integer> keys = MapKeys.ofOneSegment(run.survivor(), ours, 20);
        ours.put(keys.get(0), "first");
        SteppedThread reader =
            new SteppedThread(
                run.victim.platform.process,
                () -> assertThat(theirs.get(keys.get(0))).isIn("first", "later"));
        stopped = reader.advance(accesses);
        ours.put(keys.get(0), "later");
        keys.subList(1, 20).forEach(key -> ours.put(key, "other"));
        reader.release().result();
        run.killVictim();
        run.finish();
      }
    }
  }

  @Test
  void aMapIsCreatedEmptyOrLeavesNoFile() throws Exception {
    points.atEach(
        run -> {
          Application ours = run.survivor();
          Application theirs = run.victim();
          run.crash(() -> theirs.createMap("m", Codec.ints(), Codec.utf8()));
          run.allOrNothing(run.sandbox.files().size(), 1, 2);
          assertThat(map(ours)).isEmpty();
        });
  }
}
