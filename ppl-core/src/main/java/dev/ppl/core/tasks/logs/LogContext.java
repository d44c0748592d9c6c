package dev.ppl.core.tasks.logs;

import dev.ppl.shm.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** Takes a thread's MDC from one JVM to another, as a list of keys and values in turn. */
public final class LogContext {
  private LogContext() {}

  /** Returns the calling thread's. */
  public static List<@Nullable String> capture() {
    List<@Nullable String> entries = new ArrayList<>();
    Map<String, String> context = Log.hasSlf4jProvider() ? MDC.getCopyOfContextMap() : null;
    if (context != null) {
      for (Map.Entry<String, String> entry : context.entrySet()) {
        entries.add(entry.getKey());
        entries.add(entry.getValue());
      }
    }
    return entries;
  }

  /** Replaces the calling thread's. */
  public static void restore(List<?> entries) {
    if (Log.hasSlf4jProvider()) {
      MDC.clear();
      for (int i = 0; i < entries.size(); i += 2) {
        MDC.put((String) entries.get(i), (String) entries.get(i + 1));
      }
    }
  }
}
