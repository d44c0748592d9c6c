package dev.ppl.shm;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;

/** What /proc, or else the JDK, tells about processes. */
final class ProcessInfo {
  /** The start time of a process that has ended or cannot be seen. */
  static final long NONE = -1;

  private static final boolean LINUX = "Linux".equals(System.getProperty("os.name"));
  private static final long NAMESPACE = readNamespace();

  // Positions in /proc/<pid>/stat, counted from the field after the command.
  private static final int STATE = 0;
  private static final int THREADS = 17;
  private static final int START_TIME = 19;

  private ProcessInfo() {}

  static long namespace() {
    return NAMESPACE;
  }

  private static long readNamespace() {
    String link = link("/proc/self/ns/pid"); // "pid:[4026531836]"
    return link.isEmpty() ? 0 : Long.parseLong(link, link.indexOf('[') + 1, link.length() - 1, 10);
  }

  /** Identifies the namespace and the boot, within which a PID and a start time are unique. */
  static long bootAndNamespaceId() {
    return Self.BOOT_AND_NAMESPACE;
  }

  static boolean isPaused(long pid) {
    String[] status = status(pid);
    return status.length > STATE && status[STATE].equalsIgnoreCase("T");
  }

  /** Returns when a running process started, in the system's own unit. A zombie has ended. */
  static long startTime(long pid) {
    if (!LINUX) {
      return startTimeFromJdk(pid);
    }
    String[] status = status(pid);
    if (status.length <= START_TIME) {
      return NONE;
    }
    // The state is the first thread's, which can be a zombie while other threads still run.
    boolean ended = "ZX".contains(status[STATE]) && Long.parseLong(status[THREADS]) <= 1;
    return ended ? NONE : Long.parseLong(status[START_TIME]);
  }

  private static long startTimeFromJdk(long pid) {
    // The JDK calls a zombie alive, but finds no command for it.
    Optional<Instant> start =
        ProcessHandle.of(pid)
            .map(ProcessHandle::info)
            .filter(info -> info.command().isPresent())
            .flatMap(ProcessHandle.Info::startInstant);
    return start.isPresent() ? start.get().toEpochMilli() : NONE;
  }

  private static String[] status(long pid) {
    String text = Self.OWNS_PROC ? read("/proc/" + pid + "/stat") : "";
    int commandEnd = text.lastIndexOf(") ");
    return commandEnd < 0 ? new String[0] : text.substring(commandEnd + 2).split(" ", -1);
  }

  /** Returns a file of /proc, or "" if it cannot be read. Interrupts do not disturb it. */
  static String read(String file) {
    try (InputStream in = new FileInputStream(file)) {
      return new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
    } catch (IOException absent) {
      return "";
    }
  }

  /** Returns where a link of /proc points, or "" if it cannot be read. */
  static String link(String file) {
    try {
      return LINUX ? Files.readSymbolicLink(Path.of(file)).toString() : "";
    } catch (IOException absent) {
      return "";
    }
  }

  /** Initialized lazily, because the native back end does not need these at start-up. */
  private static final class Self {
    // A process in a new PID namespace may still see the /proc of the old one.
    static final boolean OWNS_PROC =
        link("/proc/self").equals(Long.toString(ProcessHandle.current().pid()));
    static final long BOOT_AND_NAMESPACE =
        NAMESPACE ^ ((long) read("/proc/sys/kernel/random/boot_id").hashCode() << Integer.SIZE);
  }
}
