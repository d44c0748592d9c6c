package dev.ppl.core.launch.detect;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Collects classes that exist only in a loader's memory, such as those of a program run from
 * source. A loader cannot list them, so this follows every name in their constants. Children then
 * run the very same code without compiling it again.
 */
final class MemoryClasses {
  private MemoryClasses() {}

  static void collect(Class<?> root, Map<String, byte[]> into) throws IOException {
    ClassLoader loader = root.getClassLoader();
    Set<String> referenced = new HashSet<>();
    Set<String> mentioned = new HashSet<>();
    Deque<String> pending = new ArrayDeque<>();
    pending.add(root.getName());
    while (!pending.isEmpty()) {
      String name = pending.remove();
      // Loading comes first: the source launcher compiles further files on demand.
      Class<?> type = into.containsKey(name) ? null : MainClassResolver.load(name, loader);
      byte[] bytes =
          type != null && loader.equals(type.getClassLoader())
              ? ClassFile.bytesOf(name, loader)
              : null;
      if (bytes == null) {
        continue;
      }
      into.put(name, bytes);
      ClassFile file = new ClassFile(bytes);
      for (String other : file.referencedClasses()) {
        if (isClassName(other) && referenced.add(other)) {
          pending.add(other);
        }
      }
      for (String text : file.texts()) {
        if (isClassName(text) && mentioned.add(text) && ClassFile.bytesOf(text, loader) != null) {
          pending.add(text);
        }
      }
    }
  }

  private static boolean isClassName(String text) {
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      if (Character.isIdentifierIgnorable(next)
          || !(Character.isJavaIdentifierPart(next) || (next == '.' && i > 0))) {
        return false;
      }
    }
    return !text.isEmpty() && !text.startsWith("java.");
  }
}
