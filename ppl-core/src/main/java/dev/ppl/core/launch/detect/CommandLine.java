package dev.ppl.core.launch.detect;

import dev.ppl.shm.WindowsRules;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import org.jspecify.annotations.Nullable;

/**
 * What the {@code java} launcher was asked to run.
 *
 * <p>The launcher stores the target and its arguments in {@code sun.java.command}, joined by
 * spaces, which loses the boundaries between arguments. They are recovered from the process's real
 * command line, and trusted only if joining them gives the same text.
 */
public final class CommandLine {
  private static final String SOURCE_LAUNCHER = "jdk.compiler/com.sun.tools.javac.launcher.";

  private static final int MOST_WORDS_IN_A_PATH = 8;

  private final String command = System.getProperty("sun.java.command", "");
  private final String target = findTarget(command);
  private final Attributes manifest = readManifest(target);

  CommandLine() {}

  /** Tells whether the program is a source file that the launcher compiled in memory. */
  boolean isSourceFile() {
    return command.startsWith(SOURCE_LAUNCHER);
  }

  /** Returns the module given to {@code -m}, if any. */
  @Nullable String mainModule() {
    return isSourceFile() ? null : System.getProperty("jdk.module.main");
  }

  /** Returns a main attribute of the jar given to {@code -jar}, if any. */
  @Nullable String manifestValue(String name) {
    String value = manifest.getValue(name);
    return value == null ? null : value.trim();
  }

  /** Returns the name of the class whose main the launcher called. */
  String mainClass() {
    String name = manifestValue("Main-Class");
    if (name == null) {
      name = target;
      String module = System.getProperty("jdk.module.main");
      if (module != null && target.equals(module)) {
        Module main = ModuleLayer.boot().findModule(module).orElse(null);
        name = main == null ? target : main.getDescriptor().mainClass().orElse(target);
      } else if (module != null) {
        name = target.substring(target.indexOf('/') + 1);
      }
    }
    return name.replace('/', '.');
  }

  /** Returns the program's exact arguments, or null if they cannot be determined. */
  @Nullable List<String> arguments() {
    if (command.length() == target.length()) {
      return List.of();
    }
    String joined = command.substring(target.length() + 1);
    if (mayBeExpanded(joined)) {
      return null;
    }
    return withoutSourceFile(
        joined.indexOf(' ') < 0 ? List.of(joined) : split(joined, ofThisProcess()));
  }

  /**
   * Returns the arguments split at each space, if the system does not show the command line at all.
   * Returns null if it does, or if there is a sign that an argument holds a space.
   */
  @Nullable List<String> argumentsSplitAtSpaces() {
    if (command.length() == target.length() || !ofThisProcess().isEmpty()) {
      return null;
    }
    String joined = command.substring(target.length() + 1);
    return mayBeExpanded(joined) ? null : withoutSourceFile(splitAtSpaces(joined));
  }

  static @Nullable List<String> splitAtSpaces(String joined) {
    List<String> words = List.of(joined.split(" ", -1));
    for (int from = 0; from < words.size(); from++) {
      int last = Math.min(words.size(), from + MOST_WORDS_IN_A_PATH);
      for (int to = from + 2; to <= last; to++) {
        if (new File(String.join(" ", words.subList(from, to))).exists()) {
          return null;
        }
      }
    }
    return words.contains("") ? null : words;
  }

  /** On Windows the launcher expands wildcards, after it has stored the arguments. */
  private static boolean mayBeExpanded(String joined) {
    return (joined.contains("*") || joined.contains("?")) && WindowsRules.apply();
  }

  private @Nullable List<String> withoutSourceFile(@Nullable List<String> words) {
    return words != null && isSourceFile() ? words.subList(1, words.size()) : words;
  }

  /**
   * Returns the trailing {@code words} that equal {@code joined} when joined by spaces, or null.
   * Expands an {@code @file} if necessary.
   */
  static @Nullable List<String> split(String joined, List<String> words) {
    List<String> found = tailJoiningTo(joined, words);
    for (int i = 0; found == null && i < words.size(); i++) {
      if (words.get(i).startsWith("@")) {
        List<String> expanded =
            ArgumentFile.parse(read(words.get(i).substring(1)), NativeText.ofLauncher());
        expanded.addAll(words.subList(i + 1, words.size()));
        found = tailJoiningTo(joined, expanded);
      }
    }
    return found;
  }

  private static @Nullable List<String> tailJoiningTo(String joined, List<String> words) {
    int length = -1;
    for (int from = words.size() - 1; from >= 0 && length < joined.length(); from--) {
      length += words.get(from).length() + 1;
      List<String> tail = words.subList(from, words.size());
      if (length == joined.length() && String.join(" ", tail).equals(joined)) {
        return List.copyOf(tail);
      }
    }
    return null;
  }

  private static List<String> ofThisProcess() {
    // ProcessHandle cuts a Linux command line at 4 KiB and at the first empty word.
    List<String> words = fromProc();
    if (words.isEmpty()) {
      words = WindowsCommandLine.split(WindowsRules.commandLine());
    }
    return words.isEmpty()
        ? Arrays.asList(ProcessHandle.current().info().arguments().orElse(new String[0]))
        : words;
  }

  /** Returns the process's whole command line on Linux, and an empty list elsewhere. */
  public static List<String> fromProc() {
    String text = new String(read("/proc/self/cmdline"), NativeText.ofLauncher());
    List<String> words = new ArrayList<>(Arrays.asList(text.split("\0", -1)));
    words.remove(words.size() - 1);
    return words;
  }

  private static byte[] read(String file) {
    if (!new File(file).isFile()) {
      return new byte[0]; // also a pipe, which the launcher has drained and which might block us
    }
    try (InputStream in = new FileInputStream(file)) {
      return in.readAllBytes();
    } catch (IOException unreadable) {
      return new byte[0];
    }
  }

  private static String findTarget(String command) {
    String jar = System.getProperty("java.class.path", "");
    if (!jar.isEmpty() && (command + " ").startsWith(jar + " ")) {
      return jar; // its path may hold spaces
    }
    int space = command.indexOf(' ');
    return space < 0 ? command : command.substring(0, space);
  }

  private static Attributes readManifest(String target) {
    if (!new File(target).isFile()) {
      return new Attributes();
    }
    try (JarFile jar = new JarFile(target, false)) {
      Manifest manifest = jar.getManifest();
      return manifest == null ? new Attributes() : manifest.getMainAttributes();
    } catch (IOException notAJar) {
      return new Attributes();
    }
  }
}
