package dev.ppl.core.launch;

import java.util.ArrayList;
import java.util.List;

/**
 * Drops the inherited JVM options that contradict given ones. The JVM lets a later option override
 * an earlier of the same name, but refuses these.
 */
final class OptionConflicts {
  private static final List<String> COLLECTORS =
      List.of(
          "-XX:+UseSerialGC",
          "-XX:+UseParallelGC",
          "-XX:+UseG1GC",
          "-XX:+UseZGC",
          "-XX:+UseShenandoahGC",
          "-XX:+UseEpsilonGC");

  private static final List<String> MAX_HEAP = List.of("-Xmx", "-XX:MaxHeapSize=");
  private static final List<String> HEAP_FLOORS =
      List.of("-Xms", "-XX:InitialHeapSize=", "-XX:MinHeapSize=");
  private static final List<String> HEAP_PARTS =
      List.of("-Xmn", "-XX:NewSize=", "-XX:MaxNewSize=", "-XX:SoftMaxHeapSize=");
  private static final List<String> MAX_SHARE = List.of("-XX:MaxRAMPercentage=", "-XX:MaxRAM=");

  private static final List<String> INITIAL_HEAP = List.of("-XX:InitialHeapSize=");
  private static final List<String> MIN_HEAP = List.of("-XX:MinHeapSize=");
  private static final List<String> REGION = List.of("-XX:G1HeapRegionSize=");

  /** G1 cannot even start with very few regions. */
  private static final int FEWEST_REGIONS = 16;

  private static final long NONE = -1;

  private OptionConflicts() {}

  static List<String> withoutContradicted(List<String> inherited, List<String> given) {
    List<String> kept = new ArrayList<>();
    for (String option : inherited) {
      if (!isContradicted(option, given)) {
        kept.add(option);
      }
    }
    return kept;
  }

  private static boolean isContradicted(String option, List<String> given) {
    for (String other : given) {
      if (contradicts(other, option)) {
        return true;
      }
    }
    return false;
  }

  private static boolean contradicts(String given, String inherited) {
    long maxHeap = size(given, MAX_HEAP);
    long inheritedMax = size(inherited, MAX_HEAP);
    if (maxHeap != NONE) {
      return size(inherited, HEAP_FLOORS) > maxHeap
          || size(inherited, HEAP_PARTS) >= maxHeap
          || size(inherited, REGION) > maxHeap / FEWEST_REGIONS;
    } else if (InheritedOptions.startsWithAny(given, MAX_SHARE)) {
      // Either of these would silently win over a share of the memory.
      return inheritedMax != NONE || size(inherited, HEAP_FLOORS) != NONE;
    } else if (inheritedMax != NONE) {
      return size(given, HEAP_FLOORS) > inheritedMax;
    } else if (size(given, INITIAL_HEAP) != NONE) {
      return size(inherited, HEAP_FLOORS) > size(given, INITIAL_HEAP);
    } else if (size(inherited, HEAP_FLOORS) != NONE) {
      return size(given, MIN_HEAP) > size(inherited, HEAP_FLOORS);
    }
    return COLLECTORS.contains(given) && COLLECTORS.contains(inherited);
  }

  /** Returns the bytes in an option such as -Xmx2g, if it has one of the prefixes. */
  private static long size(String option, List<String> prefixes) {
    for (String prefix : prefixes) {
      if (option.startsWith(prefix) && option.length() > prefix.length()) {
        int unit = "kmgt".indexOf(Character.toLowerCase(option.charAt(option.length() - 1))) + 1;
        try {
          return Long.parseLong(option, prefix.length(), option.length() - (unit > 0 ? 1 : 0), 10)
              << (10 * unit);
        } catch (NumberFormatException leftForTheJvmToRefuse) {
          return NONE;
        }
      }
    }
    return NONE;
  }
}
