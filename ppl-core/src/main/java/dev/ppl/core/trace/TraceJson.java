package dev.ppl.core.trace;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Turns records into the Trace Event format, in ASCII. A participant's index stands where the
 * format has a PID, because one process may have several participations, and PIDs are reused.
 * Threads are numbered anew, because Perfetto expects their ids to be unique on the machine.
 *
 * <p>A span is one "complete" event, written when it ends. Pairs of begin and end events would not
 * do: Chrome's DevTools match those on one stack for all threads.
 */
final class TraceJson {
  private static final String BEFORE_INSTANCE = "{\"pplTrace\":\"";
  private static final String AFTER_INSTANCE = "\",\"displayTimeUnit\":\"ms\",\"traceEvents\":[";
  private static final int INSTANCE_DIGITS = 16;
  private static final long FIRST_THREAD_NUMBER = 1_000_000;

  private final TraceBuffer buffer;
  private final StringBuilder out = new StringBuilder();
  private final Map<Integer, String> quotedTexts = new HashMap<>();

  /** The records that began the open spans, by participant and thread; the innermost is first. */
  private final Map<Integer, Map<Long, Deque<Long>>> open = new HashMap<>();

  /** By participant and thread id. Every flusher sees every record, so all agree on them. */
  private final Map<List<Long>, Long> threadNumbers = new HashMap<>();

  private boolean first;
  private long latest;

  TraceJson(TraceBuffer buffer) {
    this.buffer = buffer;
  }

  /** Returns what comes before the events. It tells one run's file from any other. */
  static String opening(long instance) {
    return BEFORE_INSTANCE + HexFormat.of().toHexDigits(instance) + AFTER_INSTANCE;
  }

  static long instanceIn(String opening) throws IOException {
    int start = BEFORE_INSTANCE.length();
    if (opening.startsWith(BEFORE_INSTANCE) && opening.length() >= start + INSTANCE_DIGITS) {
      try {
        return HexFormat.fromHexDigitsToLong(opening, start, start + INSTANCE_DIGITS);
      } catch (IllegalArgumentException notHexadecimal) {
        // Falls through to the refusal.
      }
    }
    throw new IOException("it exists and is not a trace");
  }

  static String empty(long instance, String application) {
    return opening(instance) + closing(application, 0, 0, false);
  }

  private static String closing(String application, long end, long dropped, boolean complete) {
    return "\n],\"otherData\":{\"application\":"
        + quote(application)
        + ",\"end\":"
        + micros(end)
        + ",\"dropped\":"
        + dropped
        + ",\"complete\":"
        + complete
        + "}}\n";
  }

  /** Begins a batch of events, which may be the file's first. */
  void begin(boolean firstInFile) {
    out.setLength(0);
    first = firstInFile;
  }

  int length() {
    return out.length();
  }

  /**
   * Tracks the open spans through a record that another flusher has already written to the file.
   */
  void skip(long number) {
    convert(number, false);
  }

  void add(long number) {
    convert(number, true);
  }

  private void convert(long number, boolean write) {
    long at = TraceLayout.record(number);
    long head = buffer.memory.getLongVolatile(at + TraceLayout.HEAD);
    RecordType type = RecordType.of(TraceLayout.typeCode(head));
    if (type == null) {
      return;
    }
    int participant = TraceLayout.participant(head);
    // An exit's thread id is that of the announcing participant, not of the departed one.
    long id = type == RecordType.EXIT ? 0 : buffer.memory.getLong(at + TraceLayout.THREAD);
    long thread = threadNumber(participant, id);
    long time = Math.max(0, buffer.memory.getLong(at + TraceLayout.TIME));
    latest = Math.max(latest, time);
    if (type.beginsSpan()) {
      push(participant, thread, at);
    } else if (type == RecordType.END) {
      pop(participant, thread, time, write);
    } else if (type == RecordType.EXIT) {
      Map<Long, Deque<Long>> unfinished = open.remove(participant);
      if (unfinished != null && write) {
        endAll(unfinished, time);
      }
    }
    if (write) {
      describe(type, at, head, thread, time);
    }
  }

  private long threadNumber(long participant, long id) {
    long next = FIRST_THREAD_NUMBER + threadNumbers.size();
    Long known = threadNumbers.putIfAbsent(List.of(participant, id), next);
    return known == null ? next : known;
  }

  /** Notes the record that begins a span. */
  private void push(int participant, long thread, long at) {
    open.putIfAbsent(participant, new HashMap<>());
    Map<Long, Deque<Long>> threads = requireNonNull(open.get(participant));
    threads.putIfAbsent(thread, new ArrayDeque<>());
    requireNonNull(threads.get(thread)).push(at);
  }

  private void pop(int participant, long thread, long time, boolean write) {
    Map<Long, Deque<Long>> threads = open.get(participant);
    Deque<Long> spans = threads == null ? null : threads.get(thread);
    if (threads == null || spans == null) {
      return; // Its participant's exit has ended it already.
    }
    long at = spans.pop();
    if (write) {
      span(at, spans.peek(), thread, time, false);
    }
    if (spans.isEmpty()) {
      threads.remove(thread);
    }
  }

  private void span(long at, @Nullable Long enclosing, long thread, long end, boolean unfinished) {
    long head = buffer.memory.getLong(at + TraceLayout.HEAD);
    RecordType type = typeAt(at);
    long start = Math.max(0, buffer.memory.getLong(at + TraceLayout.TIME));
    StringJoiner args = new StringJoiner(",", ",\"args\":{", "}").setEmptyValue("");
    if (type == RecordType.CHUNK) {
      args.add("\"first\":" + buffer.memory.getLong(at + TraceLayout.FIRST));
      args.add("\"iterations\":" + buffer.memory.getLong(at + TraceLayout.SECOND));
    }
    if (enclosing != null && typeAt(enclosing).isWait()) {
      args.add("\"withinWait\":true");
    }
    if (unfinished) {
      args.add("\"unfinished\":true");
    }
    event(
        "X",
        TraceLayout.participant(head),
        thread,
        start,
        type.name().toLowerCase(Locale.ROOT),
        text(head));
    out.append(",\"dur\":").append(micros(Math.max(0, end - start))).append(args).append('}');
  }

  private RecordType typeAt(long at) {
    return requireNonNull(
        RecordType.of(TraceLayout.typeCode(buffer.memory.getLong(at + TraceLayout.HEAD))));
  }

  private void describe(RecordType type, long at, long head, long thread, long time) {
    int participant = TraceLayout.participant(head);
    long value = buffer.memory.getLong(at + TraceLayout.FIRST);
    long second = buffer.memory.getLong(at + TraceLayout.SECOND);
    switch (type) {
      case JOIN -> {
        event("M", participant, thread, time).append(",\"name\":\"process_name\",\"args\":");
        out.append("{\"name\":\"participant " + participant + " (PID " + value + ")\"}}");
        event("i", participant, thread, time, "join", "\"join\"");
        out.append(",\"args\":{\"pid\":" + value + "}}");
      }
      case THREAD -> {
        event("M", participant, thread, time).append(",\"name\":\"thread_name\",\"args\":");
        String name = buffer.text(TraceLayout.text(head));
        long id = buffer.memory.getLong(at + TraceLayout.THREAD);
        out.append("{\"name\":" + quote(name + " #" + id) + "}}");
      }
      case SHUTDOWN ->
          event("i", participant, thread, time, "shutdown", "\"shutdown\"").append('}');
      case EXIT -> {
        event("i", participant, thread, time, "exit", "\"exit\"");
        out.append(",\"s\":\"p\",\"args\":{\"cause\":" + text(head));
        out.append(value == -1 ? "}}" : ",\"status\":" + value + "}}");
      }
      case SPAWN -> {
        event("i", participant, thread, time, "spawn", "\"spawn\"");
        out.append(",\"args\":{\"child\":" + value + ",\"pid\":" + second + "}}");
      }
      case TRIGGER -> {
        event("i", participant, thread, time, "trigger", text(head));
        out.append(",\"args\":{\"parameter\":" + value + "}}");
      }
      case WAIT, IDLE, TASK, CHUNK, BATCH, END -> {
        // A span is written as a whole when it ends.
      }
    }
  }

  /**
   * Returns the batch, followed by the ending that makes the file valid JSON. The next batch
   * overwrites that ending.
   */
  String end(boolean complete) {
    // If all participants were killed, a later clean-up may complete the file days afterwards.
    long end = complete ? Math.max(latest, writtenAt()) : Math.max(latest, buffer.now());
    for (Map<Long, Deque<Long>> threads : open.values()) {
      endAll(threads, end);
    }
    long dropped = buffer.memory.getLongVolatile(TraceLayout.DROPPED);
    out.append(closing(buffer.textOf(TraceLayout.NAME_TEXT), end, dropped, complete));
    return out.toString();
  }

  private long writtenAt() {
    return buffer.memory.getLongVolatile(TraceLayout.WRITTEN_AT);
  }

  private void endAll(Map<Long, Deque<Long>> threads, long time) {
    for (Map.Entry<Long, Deque<Long>> thread : threads.entrySet()) {
      List<Long> spans = new ArrayList<>(thread.getValue());
      for (int i = 0; i < spans.size(); i++) {
        int depth = spans.size() - 1 - i;
        // A nanosecond before the enclosing span, so that rounding in a viewer keeps it inside.
        span(
            spans.get(i),
            depth == 0 ? null : spans.get(i + 1),
            thread.getKey(),
            time - depth,
            true);
      }
    }
  }

  private StringBuilder event(
      String phase, int participant, long thread, long time, String category, String name) {
    event(phase, participant, thread, time);
    return out.append(",\"cat\":\"").append(category).append("\",\"name\":").append(name);
  }

  private StringBuilder event(String phase, int participant, long thread, long time) {
    out.append(first ? "\n" : ",\n");
    first = false;
    out.append("{\"ph\":\"").append(phase).append("\",\"pid\":").append(participant);
    return out.append(",\"tid\":").append(thread).append(",\"ts\":").append(micros(time));
  }

  private String text(long head) {
    int at = TraceLayout.text(head);
    String quoted = quotedTexts.get(at);
    if (quoted == null) {
      quoted = quote(buffer.text(at));
      quotedTexts.put(at, quoted);
    }
    return quoted;
  }

  private static String micros(long nanos) {
    return nanos / 1000 + "." + Long.toString(1000 + nanos % 1000).substring(1);
  }

  private static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        quoted.append('\\').append(c);
      } else if (c < ' ' || c > '~') {
        quoted.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        quoted.append(c);
      }
    }
    return quoted.append('"').toString();
  }
}
