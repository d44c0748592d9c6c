package dev.ppl.core.launch;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The system properties, as they are now, that a child sets before it runs anything else. */
final class InheritedProperties {
  /** Prefixes of properties that claim a port or describe how this particular JVM was started. */
  private static final List<String> EXCLUSIVE =
      List.of(
          "com.sun.management.",
          "java.class.path",
          "jdk.module.",
          "jdk.launcher.",
          "jdk.internal.javac.",
          "sun.java.",
          "loader.main",
          "jna.loaded",
          "jnidispatch.path");

  /** Prefixes of properties that each JVM works out for itself, unless an option sets them. */
  private static final List<String> JVM_OWN =
      List.of(
          "java.class.version",
          "java.home",
          "java.library.path",
          "java.runtime.",
          "java.specification.",
          "java.vendor",
          "java.version",
          "java.vm.",
          "java.lang.Integer.IntegerCache.",
          "jdk.boot.class.path.",
          "jdk.debug",
          "file.encoding",
          "native.encoding",
          "stdin.encoding",
          "stdout.encoding",
          "stderr.encoding",
          "sun.arch.",
          "sun.boot.",
          "sun.cpu.",
          "sun.io.unicode.",
          "sun.jnu.",
          "sun.management.",
          "sun.nio.MaxDirectMemorySize",
          "sun.nio.PageAlignDirectMemory",
          "sun.stdout.",
          "sun.stderr.");

  private InheritedProperties() {}

  /**
   * Returns the properties to set.
   *
   * @param overrides JVM options whose {@code -D} settings win
   * @param variables environment variables that are set for the child; it derives its own time zone
   *     and locale from them
   */
  static Map<String, String> collect(List<String> overrides, Set<String> variables) {
    Map<String, String> inherited = new HashMap<>();
    Properties properties = System.getProperties();
    for (String name : properties.stringPropertyNames()) {
      String value = properties.getProperty(name);
      if (value != null && !name.isEmpty() && !isExclusive(name) && !isJvmOwn(name)) {
        inherited.put(name, value);
      }
    }
    for (String variable : variables) {
      if (variable.equals("TZ")) {
        inherited.remove("user.timezone");
      } else if (variable.equals("LANG") || variable.startsWith("LC_")) {
        inherited.keySet().removeAll(Set.of("user.language", "user.country", "user.script"));
      }
    }
    for (String option : overrides) {
      String name = nameIn(option);
      if (name != null && !name.isEmpty() && !isJvmOwn(name)) {
        inherited.put(name, option.substring(Math.min(option.length(), name.length() + 3)));
      }
    }
    return inherited;
  }

  /** Returns the name that a {@code -D} option sets; null for any other option. */
  static @Nullable String nameIn(String option) {
    if (!option.startsWith("-D")) {
      return null;
    }
    int equals = option.indexOf('=');
    return option.substring(2, equals < 0 ? option.length() : equals);
  }

  static boolean isExclusive(String name) {
    return InheritedOptions.startsWithAny(name, EXCLUSIVE);
  }

  static boolean isJvmOwn(String name) {
    return InheritedOptions.startsWithAny(name, JVM_OWN);
  }
}
