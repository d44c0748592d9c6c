package dev.ppl.core.launch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionConflictsTest {
  @ParameterizedTest
  @CsvSource({
    "-Xms512m -Xmx512m -Xss1m, -Xmx128m, -Xmx512m -Xss1m",
    "-Xms128m, -Xmx131072K, -Xms128m",
    "-XX:InitialHeapSize=1g -XX:MinHeapSize=1G, -XX:MaxHeapSize=1000000000, ''",
    "-Xmn256m -XX:SoftMaxHeapSize=1g -XX:NewSize=8m, -Xmx128m, -XX:NewSize=8m",
    "-XX:G1HeapRegionSize=32m, -Xmx64m, ''",
    "-XX:G1HeapRegionSize=4m, -Xmx64m, -XX:G1HeapRegionSize=4m",
    "-Xmx256m, -Xms1g, ''",
    "-Xms512m, -XX:InitialHeapSize=64m, ''",
    "-Xms64m, -XX:MinHeapSize=512m, ''",
    "-XX:InitialHeapSize=64m, -XX:MinHeapSize=512m, ''",
    "-XX:MinHeapSize=32m, -XX:InitialHeapSize=64m, -XX:MinHeapSize=32m",
    "-Xms1g -Xmx1g, -XX:MaxRAMPercentage=5, ''",
    "-XX:+UseG1GC -XX:+UseCompressedOops, -XX:+UseSerialGC, -XX:+UseCompressedOops",
    "-Xms1g, -Xmxlots, -Xms1g"
  })
  void inheritedOptionsThatContradictGivenOnesAreDropped(
      String inherited, String given, String kept) {
    assertThat(
            String.join(
                " ",
                OptionConflicts.withoutContradicted(
                    List.of(inherited.split(" ", -1)), List.of(given))))
        .isEqualTo(kept);
  }
}
