package dev.ppl.core.tasks;

import dev.ppl.Exit;
import dev.ppl.core.tasks.protocol.PoolMemory;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/**
 * Says how a worker's process ended, and what may have caused that. It uses no streams or patterns,
 * which on Java 25 fail for good if their first use met a full heap.
 */
final class DeathReport {
  private static final int SIGNALLED = 128;
  private static final int SIGKILL = 9;
  private static final Map<Integer, String> CRASH_SIGNALS =
      Map.of(4, "SIGILL", 6, "SIGABRT", 7, "SIGBUS", 8, "SIGFPE", 11, "SIGSEGV");

  private static final String ERROR_FILE_OPTION = "-XX:ErrorFile=";
  private static final int HEADER_BYTES = 16 * 1024;

  /** File times are coarser than the clock. */
  private static final long FILE_TIME_ERROR_MILLIS = 2000;

  private DeathReport() {}

  static boolean isKilled(Exit exit) {
    return exit.cause() == Exit.Cause.KILLED && exit.status().orElse(0) == SIGNALLED + SIGKILL;
  }

  /** Returns a text such as "worker 3 (pid 42) died: KILLED, exit status 137". */
  static String summary(Exit exit) {
    return "worker "
        + exit.index()
        + " (pid "
        + exit.pid()
        + ") died: "
        + exit.cause()
        + (exit.status().isPresent() ? ", exit status " + exit.status().getAsInt() : "");
  }

  /**
   * Returns a clause that starts with a semicolon, or nothing.
   *
   * @param startedAt when the worker was launched, by the wall clock
   */
  static String cause(Exit exit, List<String> jvmOptions, long startedAt, PoolMemory memory) {
    if (exit.normal()) {
      return "";
    }
    for (Path log : crashLogs(exit.pid(), jvmOptions)) {
      String crash = readCrash(log, exit.pid(), startedAt);
      if (crash != null) {
        return crash;
      }
    }
    String signal =
        exit.cause() == Exit.Cause.KILLED
            ? CRASH_SIGNALS.get(exit.status().orElse(0) - SIGNALLED)
            : null;
    if (signal != null) {
      return "; that is a native crash: "
          + signal
          + ", for which the JVM wrote no hs_err file, as when native code calls abort() or overflows its stack";
    }
    return isKilled(exit) ? describeKill(memory) : "";
  }

  private static String describeKill(PoolMemory memory) {
    long heaps = 0;
    for (int position = 0; position < memory.workers(); position++) {
      heaps += memory.record(position).maxHeap();
    }
    return "; the pool did not send this SIGKILL. If nobody else did, it came from the kernel's out-of-memory killer: the workers' heaps may grow to "
        + (heaps >> 20)
        + " MiB together, so give them a smaller -Xmx in SpawnOptions.jvmOptions";
  }

  /** Returns where the JVM may have put its log, in the order in which it tries. */
  private static List<Path> crashLogs(long pid, List<String> jvmOptions) {
    String usual = "hs_err_pid" + pid + ".log";
    List<Path> logs =
        new ArrayList<>(
            List.of(
                Path.of(usual),
                Path.of("/tmp", usual),
                Path.of(System.getProperty("java.io.tmpdir"), usual)));
    for (String option : jvmOptions) {
      if (option.startsWith(ERROR_FILE_OPTION)) {
        logs.add(
            0,
            Path.of(
                option
                    .substring(ERROR_FILE_OPTION.length())
                    .replace("%p", Long.toString(pid))
                    .replace("%%", "%")));
      }
    }
    return logs;
  }

  private static @Nullable String readCrash(Path log, long pid, long startedAt) {
    if (!log.toFile().isFile()
        || log.toFile().lastModified() < startedAt - FILE_TIME_ERROR_MILLIS) {
      return null;
    }
    List<String> header = readHeader(log);
    String error = "a fatal error";
    for (String line : header) {
      // Such as "SIGSEGV (0xb) at pc=0x00007f1c, pid=42, tid=43".
      if (line.contains("pid=")) {
        if (!line.contains("pid=" + pid + ",")) {
          return null; // A log of a fixed name may be another worker's.
        }
        error = before(before(line, " (0x"), ", pid=");
        break;
      }
    }
    int frame = header.indexOf("Problematic frame:") + 1;
    return "; that is a native crash: "
        + error
        + (frame > 0 && frame < header.size() ? " in " + withSingleSpaces(header.get(frame)) : "")
        + "; see "
        + log.toAbsolutePath();
  }

  /** Returns the text of a log's opening comment, without its empty lines. */
  private static List<String> readHeader(Path log) {
    String start;
    try (InputStream in = new FileInputStream(log.toFile())) {
      start = new String(in.readNBytes(HEADER_BYTES), StandardCharsets.UTF_8);
    } catch (IOException unreadable) {
      return List.of();
    }
    List<String> header = new ArrayList<>();
    for (StringTokenizer lines = new StringTokenizer(start, "\r\n"); lines.hasMoreTokens(); ) {
      String line = lines.nextToken();
      if (!line.startsWith("#")) {
        break;
      }
      String text = line.substring(1).strip();
      if (!text.isEmpty()) {
        header.add(text);
      }
    }
    return header;
  }

  private static String before(String text, String mark) {
    int end = text.indexOf(mark);
    return end < 0 ? text : text.substring(0, end);
  }

  private static String withSingleSpaces(String text) {
    StringJoiner joined = new StringJoiner(" ");
    for (StringTokenizer words = new StringTokenizer(text); words.hasMoreTokens(); ) {
      joined.add(words.nextToken());
    }
    return joined.toString();
  }
}
