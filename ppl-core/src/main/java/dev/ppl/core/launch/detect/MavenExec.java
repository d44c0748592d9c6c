package dev.ppl.core.launch.detect;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The program that {@code mvn exec:java} runs inside Maven's JVM. The plugin gives it a thread
 * group that is named after the main class and refers to the plugin's configuration.
 */
final class MavenExec {
  private MavenExec() {}

  /** Returns the plugin's thread group, or null if the current thread is not within one. */
  static @Nullable ThreadGroup group() {
    ThreadGroup group = Thread.currentThread().getThreadGroup();
    while (group != null && !group.getClass().getName().startsWith("org.codehaus.mojo.exec.")) {
      group = group.getParent();
    }
    return group;
  }

  static String mainClass(ThreadGroup group) {
    return group.getName().substring(group.getName().indexOf('/') + 1);
  }

  /** Returns the arguments, which may come from the POM; null if this plugin version hides them. */
  static @Nullable List<String> arguments(ThreadGroup group) {
    try {
      Object plugin = read(group, "this$0");
      if (plugin == null || !(read(plugin, "arguments") instanceof Object[] values)) {
        return null;
      }
      List<String> arguments = new ArrayList<>();
      for (Object value : values) {
        arguments.add(value == null ? "" : value.toString());
      }
      return arguments;
    } catch (IllegalAccessException | RuntimeException hidden) {
      return null;
    }
  }

  private static @Nullable Object read(Object owner, String name) throws IllegalAccessException {
    for (Class<?> type = owner.getClass(); type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals(name)) {
          field.setAccessible(true);
          return field.get(owner);
        }
      }
    }
    return null;
  }
}
