package dev.ppl.cli.report;

import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What a trace says, summed up as it is read: a full one has millions of spans, and none is kept.
 * Times are microseconds since the application was formed.
 */
public final class TracedRun {
  /** What a thread does in a span. In lower case, each is a category of events. */
  enum Activity {
    WAIT,
    IDLE,
    TASK,
    CHUNK,
    BATCH;

    boolean isWait() {
      return this == WAIT || this == IDLE;
    }
  }

  /**
   * A stretch of one thread's time.
   *
   * @param withinWait whether the span around it is a wait, of which this is then only a part
   */
  record Span(
      Activity activity,
      String name,
      String detail,
      double start,
      double end,
      boolean withinWait) {}

  /** The spans that are summed up together. */
  record Subject(Activity activity, String name) {}

  /** One thread. */
  static final class Track {
    String name = "";
    double first = Double.POSITIVE_INFINITY;
    double last;
    boolean hasSpans;

    /** Whether it is the thread that joined, which is taken to last as long as its participant. */
    boolean main;

    void seenAt(double time) {
      first = Math.min(first, time);
      last = Math.max(last, time);
    }
  }

  /** One participant. */
  static final class Lane {
    final SortedMap<Long, Track> tracks = new TreeMap<>();

    /** When its threads began to wait, and when they went on. */
    final ChangeLog busyThreads = new ChangeLog();

    long tasks;
    long chunks;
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
  final Map<Subject, DoubleSummaryStatistics> durations = new HashMap<>();
  final Timeline timeline = new Timeline();
  String application = "";
  double end;
  long dropped;
  boolean complete;
  boolean cutShort;

  TracedRun() {}

  Lane lane(int participant) {
    return lanes.computeIfAbsent(participant, index -> new Lane());
  }

  void add(Lane lane, Track track, Span span) {
    end = Math.max(end, span.end);
    track.seenAt(span.start);
    track.seenAt(span.end);
    track.hasSpans = true;
    boolean waits = span.activity.isWait();
    if (waits && span.withinWait) {
      return;
    }
    // A task may run within a wait, in a signal handler.
    if (waits || span.withinWait) {
      lane.busyThreads.add(span.start, !waits);
      lane.busyThreads.add(span.end, waits);
    }
    if (span.activity == Activity.TASK) {
      lane.tasks++;
    } else if (!waits) {
      lane.chunks++;
    }
    durations
        .computeIfAbsent(
            new Subject(span.activity, span.name), first -> new DoubleSummaryStatistics())
        .accept(span.end - span.start);
    timeline.add(track, span);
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
