package dev.ppl.core.launch;

import dev.ppl.core.launch.detect.CommandLine;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The options of this JVM that a child can share. The JVM reports them alike whether they came from
 * the command line, an argument file or one of {@link #VARIABLES}.
 */
final class InheritedOptions {
  /**
   * Environment variables that hold JVM options. They are removed from a child's environment, where
   * they would restore the options that were filtered out and duplicate the others.
   */
  static final List<String> VARIABLES =
      List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS");

  /** Prefixes of options that the launcher passes to the JVM unchanged. */
  private static final List<String> PLAIN = List.of("-D", "-XX:", "-Xm", "-Xss", "-Xshare", "-ea");

  /** Prefixes of options that claim a port or a file, or whose contents are reported separately. */
  private static final List<String> NEVER =
      List.of(
          "-agentlib:jdwp",
          "-Xrunjdwp",
          "-Xdebug",
          "-Xnoagent",
          "-XX:+ManagementServer",
          "-XX:StartFlightRecording",
          "-XX:FlightRecorderOptions",
          "-XX:+LogVMOutput",
          "-XX:+LogCompilation",
          "-XX:ArchiveClassesAtExit",
          "-XX:+AutoCreateSharedArchive",
          "-XX:AOTMode",
          "-XX:AOTConfiguration",
          "-XX:AOTCacheOutput",
          "-XX:Flags=",
          "-XX:VMOptionsFile=");

  /**
   * Options that name an output file. A child inherits one only if the name contains {@code %p}
   * (its PID) or is a folder.
   */
  private static final List<String> WRITING_A_FILE =
      List.of(
          "-Xloggc:",
          "-XX:LogFile=",
          "-XX:ErrorFile=",
          "-XX:HeapDumpPath=",
          "-XX:ReplayDataFile=",
          "-XX:PerfDataSaveFile=",
          "-XX:DumpLoadedClassList=");

  /** Substrings that identify agents that listen on a port, talk to an IDE or record to a file. */
  private static final List<String> EXCLUSIVE_AGENTS =
      List.of(
          "jdwp.",
          "idea_rt.jar",
          "debugger-agent",
          "jmx_prometheus",
          "jolokia",
          "output=tcpserver",
          "asyncProfiler",
          "yjpagent",
          "jprofilerti");

  private InheritedOptions() {}

  static List<String> ofThisJvm() {
    List<String> options = new ArrayList<>();
    for (String option : given()) {
      String property = InheritedProperties.nameIn(option);
      if (isShareable(option) && (property == null || isStillSet(property))) {
        options.add(option);
      }
    }
    return options;
  }

  // Prefers parsing the command line, because asking the JVM loads its management classes, which
  // takes about half as long as starting a JVM.
  private static List<String> given() {
    List<String> plain = plainOptions(CommandLine.fromProc());
    for (String variable : VARIABLES) {
      plain = System.getenv(variable) == null ? plain : null;
    }
    return plain != null ? plain : ManagementFactory.getRuntimeMXBean().getInputArguments();
  }

  /** Returns a command line's options if the launcher passes them on as they are, else null. */
  static @Nullable List<String> plainOptions(List<String> words) {
    if (words.isEmpty() || !("/" + words.get(0)).endsWith("/java")) {
      return null;
    }
    List<String> options = new ArrayList<>();
    int at = 1;
    while (at < words.size()) {
      String word = words.get(at++);
      if (word.equals("-cp") || word.equals("-classpath")) {
        at++;
      } else if (startsWithAny(word, PLAIN) && !word.startsWith("-XX:VMOptionsFile=")) {
        options.add(word);
      } else if (!word.equals("-jar")) {
        return word.startsWith("-") || word.startsWith("@") ? null : options;
      }
    }
    return null;
  }

  static boolean isShareable(String option) {
    if (!option.startsWith("-")) {
      // The JVM also reports entries that are not options: the lines of a -XX:Flags file, and
      // hooks such as "exit" that a program embedding the JVM has passed.
      return false;
    }
    String property = InheritedProperties.nameIn(option);
    if (property != null) {
      return !InheritedProperties.isExclusive(property);
    }
    if (option.startsWith("-javaagent:") || option.startsWith("-agent")) {
      for (String owner : EXCLUSIVE_AGENTS) {
        if (option.contains(owner)) {
          return false;
        }
      }
    }
    if (startsWithAny(option, WRITING_A_FILE)) {
      return option.contains("%p")
          || new File(option.substring(option.indexOf('=') + 1)).isDirectory();
    }
    return option.startsWith("-Xlog:") ? !logsToSharedFile(option) : !startsWithAny(option, NEVER);
  }

  static boolean startsWithAny(String text, List<String> prefixes) {
    for (String prefix : prefixes) {
      if (text.startsWith(prefix)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isStillSet(String property) {
    return property.isEmpty()
        || System.getProperty(property) != null
        || InheritedProperties.isJvmOwn(property); // the JVM hides some once it has read them
  }

  // -Xlog:what:output:decorators:options
  private static boolean logsToSharedFile(String option) {
    String[] parts = option.split(":", -1);
    String output = parts.length > 2 ? parts[2] : "";
    return !(List.of("", "stdout", "stderr").contains(output) || option.contains("%p"));
  }
}
