package dev.ppl.bench.torture;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * A stretch of work on new elements and a new ledger.
 *
 * <p>In a <i>storm</i> the workers go on until they are told to rest, and are killed and paused. In
 * a <i>calm</i> each thread takes a fixed number of steps without time-outs. Since nothing else
 * rouses a sleeper then, a lost wake-up stalls the calm.
 */
record Phase(long seed, boolean calm, List<Subject> subjects) {
  static final int CALM_STEPS = 16;

  Path ledgerFile(Path directory) {
    return directory.resolve("ledger-" + Long.toHexString(seed));
  }

  String encode() {
    StringJoiner words =
        new StringJoiner(",").add(Long.toString(seed)).add(calm ? "calm" : "storm");
    for (Subject subject : subjects) {
      words.add(subject.name());
    }
    return words.toString();
  }

  static Phase decode(String text) {
    String[] words = text.split(",", -1);
    List<Subject> subjects = new ArrayList<>();
    for (int i = 2; i < words.length; i++) {
      subjects.add(Subject.valueOf(words[i]));
    }
    return new Phase(Long.parseLong(words[0]), words[1].equals("calm"), subjects);
  }
}
