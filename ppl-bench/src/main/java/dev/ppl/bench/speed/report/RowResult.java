package dev.ppl.bench.speed.report;

import java.util.List;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** One row's rounds: the library's, and those of each peer. */
public record RowResult(String name, String title, Unit unit, Series ours, List<Comparison> peers) {
  /**
   * One contender's rounds; none if it was skipped.
   *
   * @param percentiles the median, 99th and 99.9th of single round trips; empty if not measured
   */
  public record Series(String name, List<Sample> rounds, List<Long> percentiles) {
    boolean skipped() {
      return rounds.isEmpty();
    }

    double value() {
      return median(rounds.stream().mapToDouble(Sample::value));
    }

    double allocated() {
      return median(rounds.stream().mapToDouble(Sample::allocated));
    }
  }

  /** A peer, and the target against it. */
  public record Comparison(Series peer, Target target) {}

  /** Compares round by round, because the machine's speed drifts from one round to the next. */
  double compare(Comparison comparison) {
    return median(
        IntStream.range(0, ours.rounds.size())
            .mapToDouble(
                round -> {
                  double mine = ours.rounds.get(round).value();
                  double theirs = comparison.peer.rounds.get(round).value();
                  return comparison.target.margin() == 0 ? mine / theirs : mine - theirs;
                }));
  }

  /** Returns the measured ratio or difference as a share of the target's; at most 1 meets it. */
  double shareOfTarget(Comparison comparison) {
    Target target = comparison.target;
    return compare(comparison) / (target.margin() == 0 ? target.factor() : target.margin());
  }

  String measured(Comparison comparison) {
    return describe(comparison, compare(comparison));
  }

  String wanted(Comparison comparison) {
    Target target = comparison.target;
    return "≤ " + describe(comparison, target.margin() == 0 ? target.factor() : target.margin());
  }

  private String describe(Comparison comparison, double number) {
    return comparison.target.margin() == 0
        ? String.format(Locale.ROOT, number < 0.01 ? "%.3f ×" : "%.2f ×", number)
        : (number < 0 ? "−" : "+") + unit.format(Math.abs(number));
  }

  String verdict(Comparison comparison) {
    if (comparison.peer.skipped()) {
      return "skipped";
    }
    return !comparison.target.exists() ? "" : shareOfTarget(comparison) <= 1 ? "met" : "missed";
  }

  private static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
