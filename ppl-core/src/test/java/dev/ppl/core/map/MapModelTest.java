package dev.ppl.core.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Codec;
import dev.ppl.core.testing.Sandbox;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class MapModelTest {
  /** The sandbox's audit checks every block of the file at the end. */
  @Property(seed = "1988", tries = 25)
  void twoParticipantsSeeWhatAHashMapWouldHold(@ForAll long seed) throws Exception {
    SplittableRandom random = new SplittableRandom(seed);
    int keys = 1 << random.nextInt(1, 13);
    int longest = 1 << random.nextInt(2, 15);
    try (Sandbox sandbox = new Sandbox()) {
      List<Map<String, String>> sides = new ArrayList<>();
      for (int side = 0; side < 2; side++) {
        sides.add(sandbox.open().createMap("m", Codec.utf8(), Codec.utf8()));
      }
      Map<String, String> model = new HashMap<>();
      for (int step = 0; step < 6_000; step++) {
        int number = random.nextInt(keys);
        String key = "k".repeat(number % 20) + number;
        String value =
            String.valueOf(step % 2).repeat(random.nextInt(random.nextBoolean() ? 2 : longest));
        // The map fills and drains by turns, so that its tables shrink too.
        int action = step / 1_500 % 2 == 1 && random.nextBoolean() ? 0 : random.nextInt(10);
        Function<Map<String, String>, Object> operation =
            map ->
                switch (action) {
                  case 0 -> map.remove(key);
                  case 1 -> map.remove(key, value);
                  case 2 -> map.replace(key, value);
                  case 3 -> map.replace(key, "", value);
                  case 4 -> map.putIfAbsent(key, value);
                  case 5 -> map.merge(key, value, (a, b) -> a.length() > longest ? null : a + b);
                  case 6 -> map.get(key);
                  case 7 -> map.size();
                  default -> map.put(key, value);
                };
        assertThat(operation.apply(sides.get(random.nextInt(2)))).isEqualTo(operation.apply(model));
      }
      assertThat(new HashMap<>(sides.get(0))).isEqualTo(model);
    }
  }
}
