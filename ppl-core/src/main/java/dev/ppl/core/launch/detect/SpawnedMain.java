package dev.ppl.core.launch.detect;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The user's main class and arguments in a spawned JVM, whose command line names only the library's
 * bootstrap class.
 */
public record SpawnedMain(Class<?> mainClass, List<String> arguments) {
  private static volatile @Nullable SpawnedMain current;

  /** Records what this JVM runs, so that it can spawn copies of itself in turn. */
  public static void setCurrent(Class<?> mainClass, List<String> arguments) {
    current = new SpawnedMain(mainClass, arguments);
  }

  /** Returns what this JVM runs, or null if it was not spawned. */
  static @Nullable SpawnedMain current() {
    return current;
  }
}
