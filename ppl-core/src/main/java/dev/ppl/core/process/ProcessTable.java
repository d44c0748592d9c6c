package dev.ppl.core.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Looks up the parents of processes, in /proc or else through the JDK. A process's <em>number</em>
 * is its name in /proc. That differs from its PID where /proc was mounted in another PID namespace,
 * which misleads {@link ProcessHandle}.
 */
final class ProcessTable {
  /**
   * Found at first use: a static initializer that met a full heap would break the class for good.
   */
  private static volatile long inProc;

  private static volatile boolean inProcKnown;

  private ProcessTable() {}

  static long self() {
    return inProc() > 0 ? inProc() : ProcessHandle.current().pid();
  }

  /** Tells whether numbers are PIDs, so that a {@link ProcessHandle} can be trusted. */
  static boolean knowsPids() {
    return self() == ProcessHandle.current().pid();
  }

  /**
   * Tells whether a process is still among this one's ancestors. The kernel reparents children when
   * their parent ends, so neither a zombie nor a reused number gives a false yes. All ancestors are
   * searched, since the {@code java} launcher may be a wrapper script.
   *
   * @throws IOException if it cannot be determined now, for example for lack of file descriptors
   */
  static boolean isAncestor(long number) throws IOException {
    long ancestor = parentOf(self());
    while (ancestor != number && ancestor > 1) {
      ancestor = parentOf(ancestor);
    }
    return ancestor == number;
  }

  /** Tells whether a process has ended, even if nobody has reaped it. */
  static boolean hasEnded(ProcessHandle process) {
    if (!process.isAlive()) {
      return true;
    }
    if (inProc() == 0) {
      return process.info().command().isEmpty();
    }
    try {
      return "ZX".contains(status(process.pid())[0]);
    } catch (IOException unknown) {
      return false;
    }
  }

  private static long parentOf(long number) throws IOException {
    if (inProc() > 0) {
      return Long.parseLong(status(number)[1]);
    }
    ProcessHandle process = ProcessHandle.of(number).orElse(null);
    ProcessHandle parent = process == null ? null : process.parent().orElse(null);
    return parent == null ? 0 : parent.pid();
  }

  /** Returns the state and the parent's number; X and 0 for a process that is gone or hidden. */
  private static String[] status(long number) throws IOException {
    Path file = Path.of("/proc/" + number + "/stat");
    try (InputStream in = new FileInputStream(file.toFile())) {
      String text = new String(in.readAllBytes(), ISO_8859_1);
      return text.substring(text.lastIndexOf(')') + 2).split(" ", 3);
    } catch (IOException e) {
      if (Files.isReadable(file)) {
        throw e;
      }
      return new String[] {"X", "0"};
    }
  }

  /** Returns this process's number in /proc, or 0 if there is no /proc. */
  private static long inProc() {
    if (!inProcKnown) {
      inProc = numberInProc();
      inProcKnown = true;
    }
    return inProc;
  }

  private static long numberInProc() {
    try {
      return "Linux".equals(System.getProperty("os.name"))
          ? Long.parseLong(Files.readSymbolicLink(Path.of("/proc/self")).toString())
          : 0;
    } catch (IOException unmounted) {
      return 0;
    }
  }
}
