package dev.ppl.core.trace;

import java.io.IOException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * Turns records into the Trace Event format, in ASCII. A participant's index stands where the
 * format has a PID, because one process may have several participations, and PIDs are reused.
 * Threads are numbered anew, because Perfetto expects their ids to be unique on the machine.
 */
final class TraceJson {
  private static final String BEFORE_INSTANCE = "{\"pplTrace\":\"";
  private static final String AFTER_INSTANCE = "\",\"displayTimeUnit\":\"ms\",\"traceEvents\":[";
  private static final int INSTANCE_DIGITS = 16;
  private static final long FIRST_THREAD_NUMBER = 1_000_000;

  private final TraceBuffer buffer;
  private final StringBuilder out = new StringBuilder();
  private final Map<Integer, String> quotedTexts = new HashMap<>();

  /** How many spans are open, by participant and thread. */
  private final Map<Integer, Map<Long, Integer>> open = new HashMap<>();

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
    if (type == RecordType.WAIT || type == RecordType.TASK || type == RecordType.CHUNK) {
      nest(participant, thread, 1);
    } else if (type == RecordType.END && !nest(participant, thread, -1)) {
      return;
    } else if (type == RecordType.EXIT) {
      Map<Long, Integer> unfinished = open.remove(participant);
      if (unfinished != null && write) {
        endAll(participant, unfinished, time);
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

  /** Returns false for the end of a span that its participant's exit has ended already. */
  private boolean nest(int participant, long thread, int change) {
    Map<Long, Integer> depths = open.get(participant);
    if (depths == null) {
      depths = new HashMap<>();
      open.put(participant, depths);
    }
    int depth = depths.getOrDefault(thread, 0) + change;
    if (depth > 0) {
      depths.put(thread, depth);
    } else {
      depths.remove(thread);
    }
    return depth >= 0;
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
      case WAIT -> event("B", participant, thread, time, "wait", text(head)).append('}');
      case TASK -> event("B", participant, thread, time, "task", text(head)).append('}');
      case CHUNK -> {
        event("B", participant, thread, time, "chunk", text(head));
        out.append(",\"args\":{\"first\":" + value + ",\"iterations\":" + second + "}}");
      }
      case END -> event("E", participant, thread, time).append('}');
    }
  }

  /**
   * Returns the batch, followed by the ending that makes the file valid JSON. The next batch
   * overwrites that ending.
   */
  String end(boolean complete) {
    // If all participants were killed, a later clean-up may complete the file days afterwards.
    long end = complete ? Math.max(latest, writtenAt()) : Math.max(latest, buffer.now());
    for (Map.Entry<Integer, Map<Long, Integer>> entry : open.entrySet()) {
      endAll(entry.getKey(), entry.getValue(), end);
    }
    long dropped = buffer.memory.getLongVolatile(TraceLayout.DROPPED);
    out.append(closing(buffer.textOf(TraceLayout.NAME_TEXT), end, dropped, complete));
    return out.toString();
  }

  private long writtenAt() {
    return buffer.memory.getLongVolatile(TraceLayout.WRITTEN_AT);
  }

  private void endAll(int participant, Map<Long, Integer> depths, long time) {
    for (Map.Entry<Long, Integer> thread : depths.entrySet()) {
      for (int depth = thread.getValue(); depth > 0; depth--) {
        event("E", participant, thread.getKey(), time).append(",\"args\":{\"unfinished\":true}}");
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
