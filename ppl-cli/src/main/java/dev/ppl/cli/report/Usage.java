package dev.ppl.cli.report;

import dev.ppl.cli.report.TracedRun.Lane;
import dev.ppl.cli.report.TracedRun.Track;

/**
 * How one participant spent its time. It is busy while any thread that the trace knows is outside a
 * wait. A thread is known from its first event to its last, and the main one throughout.
 */
record Usage(double busy, double waiting) {
  static Usage of(TracedRun run, Lane lane) {
    double start = run.startOf(lane);
    double end = run.endOf(lane);
    ChangeLog knownThreads = new ChangeLog();
    for (Track track : lane.tracks.values()) {
      if (track.main || track.hasSpans) {
        knownThreads.add(track.main ? start : track.first, true);
        knownThreads.add(track.main ? end : track.last, false);
      }
    }
    BusyTime sum = new BusyTime(start, end);
    lane.busyThreads.replayWith(knownThreads, sum);
    return new Usage(sum.busy, Math.max(0, end - start - sum.busy));
  }

  private static final class BusyTime implements ChangeLog.Listener {
    private final double end;
    private double since;
    private int threads;
    double busy;

    BusyTime(double start, double end) {
      since = start;
      this.end = end;
    }

    @Override
    public void changed(double micros, int by) {
      double time = Math.max(since, Math.min(micros, end));
      busy += threads > 0 ? time - since : 0;
      since = time;
      threads += by;
    }
  }
}
