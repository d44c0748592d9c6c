package dev.ppl.core.launch.detect;

import dev.ppl.SpawnOptions;
import dev.ppl.shm.Log;
import java.io.File;
import java.io.IOException;
import java.lang.module.ResolvedModule;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where a child finds the classes that its parent can load, apart from the modules of the boot
 * layer.
 *
 * <p>The parent's chain of class loaders is flattened into one class path, outermost first. What a
 * class path cannot express is left to an {@link InheritedClassLoader}.
 */
final class CodePath {
  private final Set<String> classPath = new LinkedHashSet<>();
  private final Map<String, URL> found = new LinkedHashMap<>();
  private final Set<ClassLoader> visited = new HashSet<>();
  private final List<String> urls = new ArrayList<>();
  private final Map<String, byte[]> classes = new HashMap<>();

  private CodePath() {}

  /** Returns what the caller, the main class and the library can load. */
  static CodePath inherited(@Nullable Class<?> main, CallStack stack) throws IOException {
    CodePath path = new CodePath();
    path.addClass(main);
    path.addClass(stack.caller());
    path.addClass(stack.compiledFromSource());
    path.addLoader(Thread.currentThread().getContextClassLoader());
    path.addLoader(CodePath.class.getClassLoader());
    path.arrange();
    return path;
  }

  /** Returns the given entries, followed by the library's own. */
  static CodePath of(List<Path> entries) throws IOException {
    CodePath path = new CodePath();
    for (Path entry : entries) {
      path.addUrl(entry.toUri().toURL());
    }
    if (nestedLibrary() != null) {
      path.addLoader(ClassLoader.getSystemClassLoader());
    }
    path.arrange();
    return path;
  }

  /** Returns where the library lies inside a Spring Boot archive, if it does. */
  static @Nullable URL nestedLibrary() {
    URL origin = CallStack.origin(CodePath.class);
    return origin != null && SpringBoot.isNested(origin) ? origin : null;
  }

  static boolean isInBootLayer(Class<?> type) {
    return ModuleLayer.boot().equals(type.getModule().getLayer());
  }

  String classPath() {
    return String.join(File.pathSeparator, classPath);
  }

  List<String> urls() {
    return urls;
  }

  Map<String, byte[]> classes() {
    return classes;
  }

  private void addClass(@Nullable Class<?> type) throws IOException {
    if (type == null || CallStack.isJdk(type)) {
      return;
    }
    ClassLoader loader = type.getClassLoader();
    addLoader(loader);
    if (loader.equals(ClassLoader.getSystemClassLoader()) || isInBootLayer(type)) {
      return;
    }
    URL origin = CallStack.origin(type);
    ModuleLayer layer = type.getModule().getLayer();
    if (origin == null || CallStack.isCompiledFromSource(type)) {
      MemoryClasses.collect(type, classes);
    } else if (layer != null) {
      addLayer(layer);
    } else if (!(loader instanceof URLClassLoader)) {
      addUrl(origin);
    }
  }

  private void addLayer(ModuleLayer layer) throws IOException {
    if (layer.equals(ModuleLayer.boot())) {
      return;
    }
    for (ModuleLayer parent : layer.parents()) {
      addLayer(parent);
    }
    for (ResolvedModule module : layer.configuration().modules()) {
      URI location = module.reference().location().orElse(null);
      if (location != null) {
        addUrl(location.toURL());
      }
    }
  }

  private void addLoader(@Nullable ClassLoader loader) {
    if (loader == null || !visited.add(loader)) {
      return;
    }
    addLoader(loader.getParent());
    String system = System.getProperty("java.class.path", "");
    if (loader.equals(ClassLoader.getSystemClassLoader()) && !system.isEmpty()) {
      classPath.addAll(List.of(system.split(File.pathSeparator, -1)));
    }
    if (loader instanceof URLClassLoader listed) {
      for (URL url : listed.getURLs()) {
        addUrl(url);
      }
    }
    if (loader instanceof InheritedClassLoader inherited) {
      classes.putAll(inherited.classes());
    }
  }

  private void addUrl(URL url) {
    found.putIfAbsent(url.toString(), url);
  }

  /**
   * Moves the URLs to the class path if all of them can go there. They are never split between the
   * class path and the inherited loader, because classes of the one could not see those of the
   * other.
   */
  private void arrange() {
    boolean nested = nestedLibrary() != null;
    List<String> entries = new ArrayList<>();
    for (URL url : found.values()) {
      if (nested && SpringBoot.isNested(url)) {
        continue;
      }
      urls.add(url.toString());
      String entry = classPathEntry(url);
      if (entry != null && !nested) {
        entries.add(entry);
      }
    }
    if (entries.size() == urls.size()) {
      classPath.addAll(entries);
      urls.clear();
    }
    if (!nested) {
      addLibrary();
    }
  }

  private void addLibrary() {
    ClassLoader loader = CodePath.class.getClassLoader();
    if (visited.contains(loader) && loader.equals(ClassLoader.getSystemClassLoader())) {
      return;
    }
    List<@Nullable Class<?>> parts = new ArrayList<>();
    parts.addAll(List.of(CodePath.class, SpawnOptions.class, Log.class));
    parts.add(MainClassResolver.load("com.sun.jna.Native", loader));
    parts.add(MainClassResolver.load("org.slf4j.Logger", loader));
    for (Class<?> part : parts) {
      URL origin = part == null || isInBootLayer(part) ? null : CallStack.origin(part);
      String entry = origin == null ? null : classPathEntry(origin);
      if (entry != null) {
        classPath.add(entry);
      }
    }
  }

  private static @Nullable String classPathEntry(URL url) {
    if (!url.getProtocol().equals("file")) {
      return null;
    }
    String entry;
    try {
      entry = new File(url.toURI()).getPath();
    } catch (URISyntaxException | IllegalArgumentException unescaped) {
      entry = new File(url.getPath()).getPath();
    }
    return entry.contains(File.pathSeparator) ? null : entry;
  }
}
