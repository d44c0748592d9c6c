package dev.ppl.cli.report;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** What a trace says. Times are microseconds since the application was formed. */
public final class TracedRun {
  enum Activity {
    WAIT,
    TASK,
    CHUNK
  }

  /**
   * A stretch of one thread's time.
   *
   * @param depth how many of the thread's spans enclose it
   * @param withinWait whether the nearest of those is a wait, of which this is then only a part
   */
  record Span(
      Activity activity,
      String name,
      String detail,
      double start,
      double end,
      int depth,
      boolean withinWait) {}

  /** Something that happened at one moment: a spawn or a trigger. */
  record Mark(String text, double time) {}

  /** One thread. */
  static final class Track {
    final List<Span> spans = new ArrayList<>();
    String name = "";
    double first = Double.POSITIVE_INFINITY;
    double last;

    /** Whether it is the thread that joined, which is taken to last as long as its participant. */
    boolean main;
  }

  /** One participant. */
  static final class Lane {
    final SortedMap<Long, Track> tracks = new TreeMap<>();
    final List<Mark> marks = new ArrayList<>();
    long pid;
    double spawned = Double.NaN;
    double joined = Double.NaN;
    double left = Double.NaN;
    String exit = "";

    Track track(long thread) {
      return tracks.computeIfAbsent(thread, id -> new Track());
    }
  }

  final Map<Integer, Lane> lanes = new TreeMap<>();
  String application = "";
  double end;
  long dropped;
  boolean complete;
  boolean cutShort;

  TracedRun() {}

  Lane lane(int participant) {
    return lanes.computeIfAbsent(participant, index -> new Lane());
  }

  /** Returns when a participant left, as far as the trace knows. */
  double endOf(Lane lane) {
    // Threads go on while their JVM shuts down.
    return Double.isNaN(lane.left)
        ? end
        : lane.tracks.values().stream()
            .mapToDouble(track -> track.last)
            .reduce(lane.left, Math::max);
  }

  /** Returns when a participant joined; one that never did has no time. */
  double startOf(Lane lane) {
    return Double.isNaN(lane.joined) ? endOf(lane) : Math.min(lane.joined, endOf(lane));
  }
}
