package dev.ppl.bench.speed;

import dev.ppl.bench.speed.report.RowResult;
import dev.ppl.bench.speed.report.Sample;
import dev.ppl.bench.speed.report.Target;
import dev.ppl.bench.speed.report.Unit;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** One case: the library, and the peers that it is compared with. */
record Row(String name, String title, Unit unit, Contender.Factory ours, List<Peer> peers) {
  record Peer(String name, Contender.Factory factory, Target target) {}

  Row(String name, String title, Contender.Factory ours, Peer... peers) {
    this(name, title, Unit.NANOSECONDS, ours, List.of(peers));
  }

  /** A contender and its rounds so far. */
  private record Entry(String name, Optional<Contender> contender, List<Sample> rounds) {
    RowResult.Series series() throws IOException {
      return new RowResult.Series(
          name, rounds, contender.isPresent() ? contender.get().percentiles() : List.of());
    }
  }

  /** Returns empty if the row cannot run here at all. */
  Optional<RowResult> measure(BenchContext context, int rounds) throws Exception {
    List<Entry> entries = new ArrayList<>();
    try {
      entries.add(new Entry("PPL", ours.start(context), new ArrayList<>()));
      if (entries.get(0).contender.isEmpty()) {
        return Optional.empty();
      }
      for (Peer peer : peers) {
        entries.add(new Entry(peer.name, peer.factory.start(context), new ArrayList<>()));
      }
      for (int round = 0; round < rounds; round++) {
        for (Entry entry : entries) {
          if (entry.contender.isPresent()) {
            entry.rounds.add(entry.contender.get().round());
          }
        }
      }
      List<RowResult.Comparison> comparisons = new ArrayList<>();
      for (int i = 0; i < peers.size(); i++) {
        comparisons.add(new RowResult.Comparison(entries.get(i + 1).series(), peers.get(i).target));
      }
      return Optional.of(new RowResult(name, title, unit, entries.get(0).series(), comparisons));
    } finally {
      entries.forEach(entry -> entry.contender.ifPresent(Contender::close));
    }
  }
}
