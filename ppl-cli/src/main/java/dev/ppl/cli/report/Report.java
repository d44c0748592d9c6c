package dev.ppl.cli.report;

import dev.ppl.cli.report.TracedRun.Activity;
import dev.ppl.cli.report.TracedRun.Lane;
import dev.ppl.cli.report.TracedRun.Subject;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The figures of a run, in the words that both the terminal and the page show. */
public record Report(String title, List<String> warnings, List<Table> tables) {
  private static final int WAITS_SHOWN = 10;
  private static final int ORIGINS_SHOWN = 20;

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
    List<Table> tables =
        new ArrayList<>(
            List.of(
                new Table("Participants", columns, participants),
                tasks(run),
                waits(run),
                scaling(run, busy)));
    tables.removeIf(table -> table.rows.isEmpty());
    return new Report(
        "application \"" + Printable.of(run.application) + "\": " + time(run.end),
        warnings(run),
        tables);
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
        Long.toString(lane.tasks),
        Long.toString(lane.chunks),
        lane.exit.isEmpty() ? "not seen" : Printable.of(lane.exit));
  }

  /** Returns the subjects that took longest in all, with their durations. */
  private static Stream<Map.Entry<Subject, DoubleSummaryStatistics>> costliest(
      TracedRun run, Predicate<Activity> wanted) {
    return run.durations.entrySet().stream()
        .filter(entry -> wanted.test(entry.getKey().activity()))
        .sorted(
            Comparator.comparingDouble(
                    (Map.Entry<Subject, DoubleSummaryStatistics> entry) ->
                        -entry.getValue().getSum())
                .thenComparing(entry -> entry.getKey().name()));
  }

  private static Table tasks(TracedRun run) {
    List<List<String>> rows =
        costliest(run, activity -> !activity.isWait())
            .limit(ORIGINS_SHOWN)
            .map(
                entry ->
                    List.of(
                        time(entry.getValue().getSum()),
                        Long.toString(entry.getValue().getCount()),
                        time(entry.getValue().getAverage()),
                        time(entry.getValue().getMax()),
                        entry.getKey().activity().name().toLowerCase(Locale.ROOT),
                        Printable.of(entry.getKey().name())))
            .toList();
    return new Table(
        "Task times", List.of("TOTAL", "COUNT", "MEAN", "LONGEST", "KIND", "WRITTEN AT"), rows);
  }

  private static Table waits(TracedRun run) {
    // An idle worker holds up nobody.
    List<List<String>> rows =
        costliest(run, activity -> activity == Activity.WAIT)
            .limit(WAITS_SHOWN)
            .map(
                entry ->
                    List.of(
                        time(entry.getValue().getSum()),
                        Long.toString(entry.getValue().getCount()),
                        time(entry.getValue().getMax()),
                        Printable.of(entry.getKey().name())))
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
