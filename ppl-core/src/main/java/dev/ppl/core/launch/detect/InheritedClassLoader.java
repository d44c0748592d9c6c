package dev.ppl.core.launch.detect;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Loads, in a child, those of the parent's classes that no class path can name. */
public final class InheritedClassLoader extends URLClassLoader {
  static {
    registerAsParallelCapable();
  }

  private final Map<String, byte[]> classes;

  private InheritedClassLoader(URL[] urls, Map<String, byte[]> classes, ClassLoader parent) {
    super(urls, parent);
    this.classes = classes;
  }

  /** Returns a loader of the given URLs and in-memory classes. */
  @SuppressWarnings("deprecation") // URI rejects the unescaped spaces that these URLs may hold
  public static ClassLoader create(
      List<String> urls, Map<String, byte[]> classes, ClassLoader parent) throws IOException {
    URL[] parsed = new URL[urls.size()];
    for (int i = 0; i < parsed.length; i++) {
      parsed[i] = new URL(urls.get(i));
    }
    return new InheritedClassLoader(parsed, classes, parent);
  }

  Map<String, byte[]> classes() {
    return classes;
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    byte[] code = classes.get(name);
    return code == null ? super.findClass(name) : defineClass(name, code, 0, code.length);
  }

  @Override
  public @Nullable InputStream getResourceAsStream(String name) {
    byte[] code =
        name.endsWith(".class")
            ? classes.get(name.substring(0, name.lastIndexOf('.')).replace('/', '.'))
            : null;
    return code == null ? super.getResourceAsStream(name) : new ByteArrayInputStream(code);
  }
}
