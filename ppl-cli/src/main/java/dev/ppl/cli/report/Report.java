package dev.ppl.cli.report;

import dev.ppl.cli.report.TracedRun.Activity;
import dev.ppl.cli.report.TracedRun.Lane;
import dev.ppl.cli.report.TracedRun.Span;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The figures of a run, in the words that both the terminal and the page show. */
public record Report(String title, List<String> warnings, List<Table> tables) {
  private static final int WAITS_SHOWN = 10;

  /** Rows of text, whose columns may go without names. */
  public record Table(String heading, List<String> columns, List<List<String>> rows) {}

  /** Works out the report of a run. */
  public static Report of(TracedRun run) {
    List<List<String>> participants = new ArrayList<>();
    double busy = 0;
    for (Map.Entry<Integer, Lane> entry : run.lanes.entrySet()) {
      Usage usage = Usage.of(run, entry.getValue());
      busy += usage.busy();
      participants.add(participant(entry.getKey(), entry.getValue(), usage));
    }
    List<String> columns =
        List.of("INDEX", "PID", "BUSY", "WAITING", "BUSY %", "TASKS", "CHUNKS", "END");
    return new Report(
        "application \"" + run.application + "\": " + time(run.end),
        warnings(run),
        List.of(new Table("Participants", columns, participants), waits(run), scaling(run, busy)));
  }

  private static List<String> warnings(TracedRun run) {
    List<String> warnings = new ArrayList<>();
    if (run.cutShort) {
      warnings.add("the file is damaged or cut short; this is what comes before that point");
    } else if (!run.complete) {
      warnings.add(
          "the application is still running, or was killed; then \"ppl clean\" completes the trace");
    }
    if (run.dropped > 0) {
      warnings.add(
          run.dropped
              + " events were dropped, so the later waits count as busy time;"
              + " raise -Dppl.trace.limit");
    }
    return warnings;
  }

  private static List<String> participant(int index, Lane lane, Usage usage) {
    double process = usage.busy() + usage.waiting();
    return List.of(
        Integer.toString(index),
        Long.toString(lane.pid),
        time(usage.busy()),
        time(usage.waiting()),
        process == 0 ? "-" : percent(usage.busy() / process),
        Long.toString(spans(lane, Activity.TASK).count()),
        Long.toString(spans(lane, Activity.CHUNK).count()),
        lane.exit.isEmpty() ? "not seen" : lane.exit);
  }

  private static Stream<Span> spans(Lane lane, Activity activity) {
    return lane.tracks.values().stream()
        .flatMap(track -> track.spans.stream())
        .filter(span -> span.activity() == activity);
  }

  private static Table waits(TracedRun run) {
    Map<String, DoubleSummaryStatistics> bySubject =
        run.lanes.values().stream()
            .flatMap(lane -> spans(lane, Activity.WAIT))
            .filter(span -> !span.withinWait())
            .collect(
                Collectors.groupingBy(
                    Span::name,
                    TreeMap::new,
                    Collectors.summarizingDouble(span -> span.end() - span.start())));
    List<List<String>> rows =
        bySubject.entrySet().stream()
            .sorted(Comparator.comparingDouble(entry -> -entry.getValue().getSum()))
            .limit(WAITS_SHOWN)
            .map(
                entry ->
                    List.of(
                        time(entry.getValue().getSum()),
                        Long.toString(entry.getValue().getCount()),
                        time(entry.getValue().getMax()),
                        entry.getKey()))
            .toList();
    return new Table("Most costly waits", List.of("TOTAL", "COUNT", "LONGEST", "FOR"), rows);
  }

  private static Table scaling(TracedRun run, double busy) {
    int most = Math.max(1, mostAtOnce(run));
    double speedUp = run.end == 0 ? 0 : busy / run.end;
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("participants at once", Integer.toString(most)));
    rows.add(List.of("busy on average", decimal(speedUp, 2)));
    rows.add(List.of("parallel efficiency", percent(speedUp / most)));
    if (most > 1) {
      // Amdahl's law, solved for the serial fraction: the Karp-Flatt metric.
      double serial = Math.min(1, (1 / speedUp - 1.0 / most) / (1 - 1.0 / most));
      rows.add(List.of("serial fraction", percent(Math.max(0, serial))));
      rows.add(
          List.of(
              "Amdahl's bound",
              serial < 1e-6 ? "none" : decimal(1 / serial, 1) + " times one participant"));
    }
    return new Table("Scaling", List.of(), rows);
  }

  private static int mostAtOnce(TracedRun run) {
    Map<Double, Integer> changes = new TreeMap<>();
    for (Lane lane : run.lanes.values()) {
      changes.merge(run.startOf(lane), 1, Integer::sum);
      changes.merge(run.endOf(lane), -1, Integer::sum);
    }
    int present = 0;
    int most = 0;
    for (int change : changes.values()) {
      present += change;
      most = Math.max(most, present);
    }
    return most;
  }

  private static String time(double micros) {
    if (micros >= 1e6) {
      return decimal(micros / 1e6, 2) + " s";
    }
    return micros >= 1e3 ? decimal(micros / 1e3, 1) + " ms" : decimal(micros, 0) + " us";
  }

  private static String percent(double fraction) {
    return decimal(100 * fraction, 1) + "%";
  }

  private static String decimal(double value, int places) {
    return BigDecimal.valueOf(value).setScale(places, RoundingMode.HALF_UP).toPlainString();
  }
}
