package dev.ppl.bench.speed;

import dev.ppl.bench.speed.report.Sample;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Several copies of a contender, which take the rounds in turn. It is for code whose speed varies
 * more from one JVM to the next than from round to round.
 */
final class Rotation implements Contender {
  /** One for each of the default rounds. */
  private static final int COPIES = 9;

  private final List<Contender> copies = new ArrayList<>();
  private int rounds;

  private Rotation() {}

  static Contender.Factory of(Contender.Factory each) {
    return context -> {
      Rotation rotation = new Rotation();
      try {
        // All start now, so that a round and its peer's follow each other closely.
        for (int i = 0; i < (context.quick ? 1 : COPIES); i++) {
          rotation.copies.add(each.start(context).orElseThrow());
        }
      } catch (Exception e) {
        rotation.close();
        throw e;
      }
      return Optional.of(rotation);
    };
  }

  @Override
  public Sample round() throws Exception {
    return copies.get(rounds++ % copies.size()).round();
  }

  @Override
  public List<Long> percentiles() throws IOException {
    return copies.get(0).percentiles();
  }

  @Override
  public void close() {
    copies.forEach(Contender::close);
  }
}
