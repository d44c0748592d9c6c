package dev.ppl.cli.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.ppl.cli.report.TracedRun.Lane;
import dev.ppl.cli.report.TracedRun.Track;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** One self-contained page: a fixed script, and the run as data that the script draws. */
public final class Page {
  /** The whole run. Its resolution is that of the {@link Timeline}. */
  record Data(
      Report report, double end, double resolution, List<LaneData> lanes, List<String> texts) {}

  /**
   * One participant.
   *
   * @param marks each is time and text
   */
  record LaneData(
      int index,
      long pid,
      double spawned,
      double start,
      double end,
      String exit,
      List<TrackData> tracks,
      List<List<Object>> marks) {}

  /**
   * One thread.
   *
   * @param spans each is start, end, activity, name and detail, the outermost first
   */
  record TrackData(String name, double start, double end, List<List<Object>> spans) {}

  private final TracedRun run;
  private final Map<String, Integer> texts = new LinkedHashMap<>();

  private Page(TracedRun run) {
    this.run = run;
  }

  /** Returns the page of a run. */
  public static String of(TracedRun run, Report report) throws IOException {
    Page page = new Page(run);
    List<LaneData> lanes = new ArrayList<>();
    run.lanes.forEach((index, lane) -> lanes.add(page.lane(index, lane)));
    String json =
        JsonMapper.builder()
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .build()
            .writeValueAsString(
                new Data(
                    report,
                    run.end,
                    run.timeline.resolution(),
                    lanes,
                    List.copyOf(page.texts.keySet())));
    // Escaping "<" keeps a name from closing the script element. The data is inserted last, so that
    // no name is taken for a placeholder.
    return resource("page.html")
        .replace("@SCRIPT@", resource("timeline.js"))
        .replace("@DATA@", json.replace("<", "\\u003c"));
  }

  private LaneData lane(int index, Lane lane) {
    double start = run.startOf(lane);
    double end = run.endOf(lane);
    List<TrackData> tracks = new ArrayList<>();
    for (Track track : lane.tracks.values()) {
      if (track.main) {
        tracks.add(0, track(track, start, end));
      } else if (track.hasSpans) {
        tracks.add(track(track, track.first, track.last));
      }
    }
    List<List<Object>> marks = run.timeline.marksOf(lane).stream().map(this::mark).toList();
    double spawned = Double.isNaN(lane.spawned) ? start : lane.spawned;
    return new LaneData(
        index, lane.pid, spawned, start, end, Printable.of(lane.exit), tracks, marks);
  }

  private TrackData track(Track track, double start, double end) {
    return new TrackData(
        Printable.of(track.name),
        start,
        end,
        run.timeline.barsOf(track).stream().map(this::span).toList());
  }

  private List<Object> span(Timeline.Bar bar) {
    String detail = bar.count() == 1 ? bar.detail() : "(the sum of " + bar.count() + ")";
    return List.of(
        bar.start(), bar.start() + bar.length(), bar.activity(), text(bar.name()), text(detail));
  }

  private List<Object> mark(Timeline.Mark mark) {
    return List.of(
        mark.time(), text(mark.text() + (mark.more() == 0 ? "" : " and " + mark.more() + " more")));
  }

  private int text(String text) {
    return texts.computeIfAbsent(Printable.of(text), added -> texts.size());
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = Objects.requireNonNull(Page.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
