package dev.ppl.core.tasks.wire;

import static dev.ppl.core.tasks.wire.SegmentedList.SEGMENT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.testing.ListTestSuiteBuilder;
import com.google.common.collect.testing.TestStringListGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.ListFeature;
import dev.ppl.core.testing.GuavaSuites;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class SegmentedListTest {
  @TestFactory
  Stream<DynamicTest> itPassesGuavasListSuite() {
    return GuavaSuites.cases(
            ListTestSuiteBuilder.using(
                    new TestStringListGenerator() {
                      @Override
                      protected List<String> create(String[] elements) {
                        SegmentedList<String> list = new SegmentedList<>();
                        list.addAll(Arrays.asList(elements));
                        return list;
                      }
                    })
                .named("segmented")
                .withFeatures(
                    CollectionSize.ANY,
                    ListFeature.GENERAL_PURPOSE,
                    CollectionFeature.ALLOWS_NULL_VALUES,
                    CollectionFeature.SERIALIZABLE,
                    CollectionFeature.FAILS_FAST_ON_CONCURRENT_MODIFICATION)
                .createTestSuite())
        .map(test -> DynamicTest.dynamicTest(test.getName(), test::runBare));
  }

  @Test
  void changesAcrossSegmentsMatchThoseOfAnArrayList() {
    List<Integer> numbers = IntStream.range(0, 2 * SEGMENT + 5).boxed().toList();
    List<Consumer<List<Integer>>> changes =
        List.of(
            list -> list.addAll(numbers),
            list -> list.addAll(SEGMENT - 1, numbers),
            list -> list.add(0, -1),
            list -> list.remove(SEGMENT),
            list -> list.subList(3, SEGMENT + 9).clear(),
            list -> list.removeIf(number -> number % 3 == 0),
            list -> list.sort(Comparator.reverseOrder()),
            List::clear,
            list -> list.addAll(numbers));
    List<Integer> expected = new ArrayList<>();
    List<Integer> segmented = new SegmentedList<>();
    for (Consumer<List<Integer>> change : changes) {
      change.accept(expected);
      change.accept(segmented);
      assertThat(segmented).isEqualTo(expected);
    }
  }
}
