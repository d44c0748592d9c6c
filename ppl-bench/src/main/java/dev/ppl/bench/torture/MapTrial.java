package dev.ppl.bench.torture;

import dev.ppl.Codec;
import dev.ppl.SharedMap;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** A map's values are whole, no change that returned is lost, and its size is right. */
final class MapTrial extends Trial {
  private static final int INCREMENTS = 1;

  /** Everybody changes the keys below this. The others each belong to one participation. */
  private static final int COMMON_KEYS = 16;

  private static final int OWN_KEYS = 1_024;
  private static final long COUNTER = -1;

  private final SharedMap<Long, byte[]> map;
  private final SharedMap<Long, Long> counter;
  private final Map<Long, Integer> ownLengths = new HashMap<>();

  MapTrial(Setting setting) {
    super(setting);
    map = application.createMap(name, Codec.longs(), Codec.bytes());
    counter = map.withCodecs(Codec.longs(), Codec.longs());
  }

  @Override
  List<Step> steps() {
    return List.of(this::write, this::read);
  }

  /** Returns the one value of a length that a key may have. */
  static byte[] value(long key, int length) {
    byte[] value = new byte[length];
    Arrays.fill(value, (byte) (key + length));
    return value;
  }

  private static int randomLength(SplittableRandom random) {
    return random.nextInt(random.nextInt(8) == 0 ? 20_000 : 200);
  }

  private void write(SplittableRandom random, boolean faultFree) {
    maybePause(random, faultFree);
    counter.merge(COUNTER, 1L, Long::sum);
    page.add(INCREMENTS, 1);
    long common = random.nextInt(COMMON_KEYS);
    checkWhole(
        common,
        random.nextInt(4) == 0
            ? map.remove(common)
            : map.put(common, value(common, randomLength(random))));

    long own = (long) me * OWN_KEYS + random.nextInt(OWN_KEYS);
    int length = randomLength(random);
    boolean removes = random.nextInt(3) == 0;
    byte[] earlier = removes ? map.remove(own) : map.put(own, value(own, length));
    Integer expected = removes ? ownLengths.remove(own) : ownLengths.put(own, length);
    require(
        Arrays.equals(earlier, expected == null ? null : value(own, expected)),
        "key %d has lost its last change",
        own);
  }

  private void read(SplittableRandom random, boolean faultFree) {
    maybePause(random, faultFree);
    for (long key = 0; key < COMMON_KEYS; key++) {
      checkWhole(key, map.get(key));
    }
  }

  private void checkWhole(long key, byte @Nullable [] value) {
    require(
        value == null || Arrays.equals(value, value(key, value.length)),
        "key %d has a torn value",
        key);
  }

  @Override
  void verify() {
    long counted = Objects.requireNonNullElse(counter.remove(COUNTER), 0L);
    long surplus = counted - page.get(INCREMENTS);
    require(
        surplus >= 0 && surplus <= tally.departures(),
        "it counted %d increments and the workers %d, with %d departures",
        counted,
        page.get(INCREMENTS),
        tally.departures());
    map.forEach(this::checkWhole);
    map.clear();
    require(map.isEmpty(), "its size is %d after clearing", map.size());
    map.delete();
  }
}
