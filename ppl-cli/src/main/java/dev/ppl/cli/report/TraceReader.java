package dev.ppl.cli.report;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.ppl.cli.report.TracedRun.Activity;
import dev.ppl.cli.report.TracedRun.Lane;
import dev.ppl.cli.report.TracedRun.Span;
import dev.ppl.cli.report.TracedRun.Track;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** Reads a trace one event at a time, as far as it is whole. */
public final class TraceReader {
  /**
   * Times are capped at about 30 years, so that even those of a damaged file fit in a long as
   * nanoseconds.
   */
  private static final double LATEST_TIME = 1e15;

  /** The begin event of a span, in the older format that has a begin and an end event. */
  private record Begun(Lane lane, Activity activity, JsonNode event) {}

  private final JsonMapper mapper = new JsonMapper();
  private final TracedRun run = new TracedRun();
  private final Map<Track, Deque<Begun>> open = new HashMap<>();
  private final Map<String, String> names = new HashMap<>();
  private boolean isTrace;

  private TraceReader() {}

  /** Reads a file that {@code -Dppl.trace} has written, or is still writing. */
  public static TracedRun read(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw noTrace(file, "it is a folder");
    }
    TraceReader reader = new TraceReader();
    try (InputStream in = Files.newInputStream(file);
        JsonParser parser = reader.mapper.createParser(in)) {
      reader.readFields(parser);
    } catch (JsonProcessingException | CharConversionException e) {
      reader.run.cutShort = true;
    }
    if (!reader.isTrace) {
      throw noTrace(file, reader.run.cutShort ? "it is not JSON" : "it has no \"pplTrace\" field");
    }
    if (reader.run.lanes.isEmpty()) {
      throw noTrace(file, "it holds no events");
    }
    reader.open.forEach(
        (track, spans) -> {
          while (!spans.isEmpty()) {
            reader.end(track, reader.run.end, true);
          }
        });
    return reader.run;
  }

  private static IOException noTrace(Path file, String reason) {
    return new IOException(
        file + " is not a PPL trace: " + reason + "; run a program with -Dppl.trace=FILE for one");
  }

  private void readFields(JsonParser parser) throws IOException {
    if (parser.nextToken() != JsonToken.START_OBJECT) {
      return;
    }
    for (String field = parser.nextFieldName(); field != null; field = parser.nextFieldName()) {
      JsonToken value = parser.nextToken();
      isTrace |= field.equals("pplTrace");
      if (field.equals("traceEvents") && value == JsonToken.START_ARRAY) {
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          readEvent(mapper.readTree(parser));
        }
      } else if (field.equals("otherData")) {
        JsonNode facts = mapper.readTree(parser);
        run.application = facts.path("application").asText();
        run.dropped = facts.path("dropped").asLong();
        run.complete = facts.path("complete").asBoolean();
        run.end = Math.max(run.end, time(facts.path("end")));
      } else {
        parser.skipChildren();
      }
    }
  }

  private static double time(JsonNode number) {
    return Math.max(0, Math.min(number.asDouble(), LATEST_TIME));
  }

  private void readEvent(JsonNode event) {
    if (!event.path("pid").isInt() || !event.path("ts").isNumber()) {
      return;
    }
    double time = time(event.path("ts"));
    run.end = Math.max(run.end, time);
    Lane lane = run.lane(event.path("pid").asInt());
    JsonNode args = event.path("args");
    String name = event.path("name").asText();
    String type = event.path("ph").asText() + " " + event.path("cat").asText(name);
    switch (type) {
      case "M thread_name" -> track(lane, event).name = args.path("name").asText();
      case "X wait", "X idle", "X task", "X chunk", "X batch" ->
          add(
              lane,
              activity(event),
              event,
              time + time(event.path("dur")),
              args.path("unfinished").asBoolean(),
              args.path("withinWait").asBoolean());
      case "B wait", "B task", "B chunk" ->
          open.computeIfAbsent(track(lane, event), none -> new ArrayDeque<>())
              .push(new Begun(lane, activity(event), event));
      case "E " -> end(track(lane, event), time, args.path("unfinished").asBoolean());
      case "i trigger" -> run.timeline.add(lane, intern("trigger of " + name), time);
      case "i spawn" -> {
        Lane child = run.lane(args.path("child").asInt());
        child.spawned = time;
        child.pid = args.path("pid").asLong();
        run.timeline.add(lane, "spawn of " + args.path("child").asInt(), time);
      }
      case "i join" -> {
        lane.joined = time;
        lane.pid = args.path("pid").asLong();
        track(lane, event).main = true;
      }
      case "i shutdown" -> leave(lane, time, "shut down");
      case "i exit" ->
          leave(
              lane,
              time,
              args.path("cause").asText().toLowerCase(Locale.ROOT)
                  + (args.path("status").asInt() == 0 ? "" : ", status " + args.path("status")));
      default -> {
        // Process names repeat what the joins say.
      }
    }
  }

  private static Track track(Lane lane, JsonNode event) {
    Track track = lane.track(event.path("tid").asLong());
    track.seenAt(time(event.path("ts")));
    return track;
  }

  /** The shutdown gives the better time, and the exit that follows it the cause. */
  private static void leave(Lane lane, double time, String how) {
    lane.left = Double.isNaN(lane.left) ? time : lane.left;
    lane.exit = how;
  }

  private static Activity activity(JsonNode event) {
    return Activity.valueOf(
        event.path("cat").asText(event.path("name").asText()).toUpperCase(Locale.ROOT));
  }

  private String intern(String name) {
    return names.computeIfAbsent(name, same -> same);
  }

  private void end(Track track, double time, boolean unfinished) {
    Deque<Begun> spans = open.get(track);
    if (spans != null && !spans.isEmpty()) {
      Begun begun = spans.pop();
      boolean withinWait = !spans.isEmpty() && spans.getFirst().activity.isWait();
      add(begun.lane, begun.activity, begun.event, time, unfinished, withinWait);
    }
  }

  private void add(
      Lane lane,
      Activity activity,
      JsonNode event,
      double end,
      boolean unfinished,
      boolean withinWait) {
    JsonNode args = event.path("args");
    String range =
        activity == Activity.CHUNK
            ? args.path("iterations").asText() + " from " + args.path("first").asText()
            : "";
    double start = time(event.path("ts"));
    run.add(
        lane,
        track(lane, event),
        new Span(
            activity,
            intern(event.path("name").asText()),
            unfinished ? (range + " (unfinished)").strip() : range,
            start,
            Math.max(start, end),
            withinWait));
  }
}
