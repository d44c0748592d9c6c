package dev.ppl.cli.report;

import dev.ppl.cli.report.TracedRun.Activity;
import dev.ppl.cli.report.TracedRun.Lane;
import dev.ppl.cli.report.TracedRun.Span;
import dev.ppl.cli.report.TracedRun.Track;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What the page draws. Once that is more than a browser can draw, time is cut into cells, and the
 * spans that are shorter than a cell are summed up by cell. The cells' length doubles as often as
 * needed.
 */
final class Timeline {
  private static final int MOST_ITEMS = 50_000;

  /**
   * One span, or the sum of several short ones of one activity.
   *
   * @param length the time in the spans, without the gaps between them
   */
  record Bar(
      Activity activity, String name, String detail, double start, double length, long count) {
    Bar plus(Bar other) {
      return new Bar(
          activity,
          name.equals(other.name) ? name : "various",
          "",
          Math.min(start, other.start),
          length + other.length,
          count + other.count);
    }
  }

  /** Something that happened at one moment, a spawn or a trigger, and how many more in its cell. */
  record Mark(String text, double time, long more) {
    Mark plus(Mark other) {
      return new Mark(text, time, more + 1 + other.more);
    }
  }

  private record Cell(long number, Activity activity) {}

  private final Map<Track, List<Bar>> bars = new HashMap<>();
  private final Map<Lane, List<Mark>> marks = new HashMap<>();
  private int items;
  private int limit = MOST_ITEMS;
  private double latest;

  /** The length of a cell, or 0 while everything is kept. */
  private double resolution;

  void add(Track track, Span span) {
    bars.computeIfAbsent(track, first -> new ArrayList<>())
        .add(
            new Bar(
                span.activity(),
                span.name(),
                span.detail(),
                span.start(),
                span.end() - span.start(),
                1));
    onAdded(span.end());
  }

  void add(Lane lane, String text, double time) {
    marks.computeIfAbsent(lane, first -> new ArrayList<>()).add(new Mark(text, time, 0));
    onAdded(time);
  }

  double resolution() {
    return resolution;
  }

  /** Returns a thread's bars, each before those within it. The sums of a cell lie side by side. */
  List<Bar> barsOf(Track track) {
    List<Bar> sorted = merged(bars.getOrDefault(track, List.of()));
    sorted.sort(Comparator.comparingDouble(Bar::start).thenComparingDouble(bar -> -bar.length));
    double free = 0;
    for (int i = 0; i < sorted.size(); i++) {
      Bar bar = sorted.get(i);
      if (bar.count > 1) {
        double start = Math.min(Math.max(bar.start, free), bar.start + resolution);
        sorted.set(i, new Bar(bar.activity, bar.name, "", start, bar.length, bar.count));
        free = start + bar.length;
      }
    }
    return sorted;
  }

  List<Mark> marksOf(Lane lane) {
    return thinned(marks.getOrDefault(lane, List.of()));
  }

  private void onAdded(double time) {
    latest = Math.max(latest, time);
    if (++items <= limit) {
      return;
    }
    resolution = Math.max(resolution, Math.max(1, latest) / MOST_ITEMS);
    mergeAll();
    while (items > MOST_ITEMS / 2 && resolution <= latest) {
      resolution *= 2;
      mergeAll();
    }
    limit = Math.max(MOST_ITEMS, 2 * items); // Each of very many threads keeps a bar.
  }

  private void mergeAll() {
    bars.replaceAll((track, list) -> merged(list));
    marks.replaceAll((lane, list) -> thinned(list));
    items =
        bars.values().stream().mapToInt(List::size).sum()
            + marks.values().stream().mapToInt(List::size).sum();
  }

  private List<Bar> merged(List<Bar> all) {
    List<Bar> kept = new ArrayList<>();
    Map<Cell, Bar> sums = new HashMap<>();
    for (Bar bar : all) {
      if (bar.count == 1 && bar.length >= resolution) {
        kept.add(bar);
      } else {
        sums.merge(new Cell((long) (bar.start / resolution), bar.activity), bar, Bar::plus);
      }
    }
    kept.addAll(sums.values());
    return kept;
  }

  private List<Mark> thinned(List<Mark> all) {
    if (resolution == 0) {
      return all;
    }
    Map<Long, Mark> firsts = new TreeMap<>();
    all.forEach(mark -> firsts.merge((long) (mark.time / resolution), mark, Mark::plus));
    return new ArrayList<>(firsts.values());
  }
}
