package dev.ppl.bench.speed.report;

import dev.ppl.bench.speed.report.RowResult.Comparison;
import dev.ppl.bench.speed.report.RowResult.Series;
import java.util.List;
import java.util.stream.Stream;

/** Results as Markdown tables that also read well in a terminal. */
public final class Table {
  private static final String LINE = "| %-21s | %9s | %-22s | %9s | %10s | %11s | %-7s | %5s |%n";

  private Table() {}

  public static String header() {
    return String.format(
            LINE, "Row", "PPL", "Peer", "Its value", "Ratio", "Target", "Verdict", "B/op")
        + "|---|--:|---|--:|--:|--:|---|--:|\n";
  }

  public static String lines(RowResult result) {
    StringBuilder lines = new StringBuilder();
    double allocated = result.ours().allocated();
    for (Comparison comparison : result.peers()) {
      boolean first = lines.isEmpty();
      Series peer = comparison.peer();
      lines.append(
          String.format(
              LINE,
              first ? result.name() : "",
              first ? result.unit().format(result.ours().value()) : "",
              peer.name(),
              peer.skipped() ? "" : result.unit().format(peer.value()),
              peer.skipped() ? "" : result.measured(comparison),
              comparison.target().exists() ? result.wanted(comparison) : "",
              result.verdict(comparison),
              first && !Double.isNaN(allocated) ? Long.toString(Math.round(allocated)) : ""));
    }
    return lines.toString();
  }

  /** Returns the table of single round trips; empty if no row has any. */
  public static String percentiles(List<RowResult> results) {
    String line = "| %-21s | %-22s | %9s | %9s | %9s |%n";
    StringBuilder lines = new StringBuilder();
    for (RowResult result : results) {
      Stream.concat(Stream.of(result.ours()), result.peers().stream().map(Comparison::peer))
          .filter(series -> !series.percentiles().isEmpty())
          .forEach(
              series -> {
                List<String> times =
                    series.percentiles().stream().map(Unit.NANOSECONDS::format).toList();
                lines.append(
                    String.format(
                        line,
                        result.name(),
                        series.name(),
                        times.get(0),
                        times.get(1),
                        times.get(2)));
              });
    }
    return lines.isEmpty()
        ? ""
        : String.format("%n" + line, "Round trip", "Of", "Median", "99th", "99.9th")
            + "|---|---|--:|--:|--:|\n"
            + lines;
  }
}
