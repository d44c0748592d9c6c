package dev.ppl.core.launch;

import dev.ppl.SpawnOptions;
import dev.ppl.shm.Log;
import dev.ppl.shm.WindowsRules;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The system's commands under which a child's JVM runs. Each replaces itself with the next. */
public final class CommandPrefix {
  private CommandPrefix() {}

  static List<String> of(SpawnOptions options, String mainClass) {
    List<String> command = new ArrayList<>();
    // In a session of its own, a child gets none of the signals of its parent's terminal.
    String setsid = options.isDetached() ? find("setsid") : null;
    if (setsid != null) {
      command.add(setsid);
    }
    if (options.nice() != 0) {
      // On Linux a priority belongs to a thread, so it must be set before the JVM starts any.
      String nice = find("nice");
      if (nice != null) {
        command.addAll(List.of(nice, "-n", Integer.toString(options.nice())));
      } else {
        Log.warn(mainClass + " starts at its parent's priority: this system has no nice command");
      }
    }
    return command;
  }

  /** Tells whether a detached child gets a session of its own on this system. */
  public static boolean startsSessions() {
    return find("setsid") != null;
  }

  private static @Nullable String find(String name) {
    if (WindowsRules.apply()) {
      return null;
    }
    String folders = "/usr/bin:/bin:" + System.getenv().getOrDefault("PATH", "");
    for (String folder : folders.split(":", -1)) {
      File file = new File(folder, name);
      if (file.isAbsolute() && file.canExecute()) {
        return file.getPath();
      }
    }
    return null;
  }
}
