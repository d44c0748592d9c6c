package dev.ppl.bench.torture;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * One run of some trials, on new elements and with a new {@link Tally}.
 *
 * <p>In a <i>fault phase</i> the workers are killed and paused, and run until they are told to
 * stop. In a <i>fault-free phase</i> each thread takes a fixed number of steps without time-outs.
 * Since nothing else wakes a blocked thread then, a lost wake-up stalls the phase.
 */
record Phase(long seed, boolean faultFree, List<TrialKind> kinds) {
  static final int FAULT_FREE_STEPS = 16;

  Path tallyFile(Path directory) {
    return directory.resolve("tally-" + Long.toHexString(seed));
  }

  String encode() {
    StringJoiner words =
        new StringJoiner(",").add(Long.toString(seed)).add(faultFree ? "fault-free" : "faults");
    for (TrialKind kind : kinds) {
      words.add(kind.name());
    }
    return words.toString();
  }

  static Phase decode(String text) {
    String[] words = text.split(",", -1);
    List<TrialKind> kinds = new ArrayList<>();
    for (int i = 2; i < words.length; i++) {
      kinds.add(TrialKind.valueOf(words[i]));
    }
    return new Phase(Long.parseLong(words[0]), words[1].equals("fault-free"), kinds);
  }
}
