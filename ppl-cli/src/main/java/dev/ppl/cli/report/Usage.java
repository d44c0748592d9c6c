package dev.ppl.cli.report;

import dev.ppl.cli.report.TracedRun.Activity;
import dev.ppl.cli.report.TracedRun.Lane;
import dev.ppl.cli.report.TracedRun.Span;
import dev.ppl.cli.report.TracedRun.Track;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * How one participant spent its time. It is busy while any thread that the trace knows is outside a
 * wait. A thread is known from its first event to its last, and the main one throughout.
 */
record Usage(double busy, double waiting) {
  private record Change(double time, int threadsBusy) {}

  static Usage of(TracedRun run, Lane lane) {
    double start = run.startOf(lane);
    double end = run.endOf(lane);
    List<Change> changes = new ArrayList<>();
    for (Track track : lane.tracks.values()) {
      if (track.main || !track.spans.isEmpty()) {
        changes.add(new Change(track.main ? start : track.first, 1));
        changes.add(new Change(track.main ? end : track.last, -1));
      }
      for (Span span : track.spans) {
        // A task may run within a wait, in a signal handler.
        int change = (span.withinWait() ? 1 : 0) - (span.activity() == Activity.WAIT ? 1 : 0);
        changes.add(new Change(span.start(), change));
        changes.add(new Change(span.end(), -change));
      }
    }
    changes.sort(Comparator.comparingDouble(Change::time));
    double busy = 0;
    double since = start;
    int threads = 0;
    for (Change change : changes) {
      double time = Math.max(start, Math.min(change.time, end));
      busy += threads > 0 ? time - since : 0;
      since = time;
      threads += change.threadsBusy;
    }
    return new Usage(busy, Math.max(0, end - start - busy));
  }
}
