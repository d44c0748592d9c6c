package dev.ppl.core.tasks.wire;

import dev.ppl.core.launch.detect.ClassFile;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.security.CodeSource;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * The file from which a class was loaded, and its neighbours: the classes from the same folder or
 * jar that it refers to, directly or not.
 */
final class ClassFiles {
  /**
   * The nearest neighbours are the likeliest to be a task's own code, and reading all might take
   * seconds.
   */
  private static final int MAX_CLASSES = 64;

  private static final String LIBRARY = "dev/ppl/";

  /** The clock from which the kernel takes a process's start may lag by up to a second. */
  private static final long START_TIME_ERROR_MILLIS = 1000;

  private final Class<?> type;
  private final File source;
  private final boolean jar;
  private final File file;

  private ClassFiles(Class<?> type, File source) {
    this.type = type;
    this.source = source;
    jar = !source.isDirectory();
    file = jar ? source : new File(source, resourceOf(type));
  }

  /**
   * Returns null for a class of the JDK or of this library, and for one that comes from no file.
   */
  static @Nullable ClassFiles of(Class<?> type) {
    CodeSource code = type.getProtectionDomain().getCodeSource();
    if (code == null
        || code.getLocation() == null
        || (code.equals(ClassFiles.class.getProtectionDomain().getCodeSource())
            && resourceOf(type).startsWith(LIBRARY))) {
      return null;
    }
    // Such as file:/classes/, or jar:nested:/app.jar/!BOOT-INF/classes/!/
    String location = code.getLocation().toString();
    int start = location.indexOf('/');
    int end = location.startsWith("file:") ? location.length() : location.indexOf('!');
    if (start < 0 || end < start) {
      return null;
    }
    ClassFiles files = new ClassFiles(type, new File(decode(location.substring(start, end))));
    return files.file.isFile() ? files : null;
  }

  private static String decode(String path) {
    try {
      return path.indexOf('%') < 0
          ? path
          : URLDecoder.decode(path.replace("+", "%2B"), StandardCharsets.UTF_8);
    } catch (IllegalArgumentException notEscaped) {
      return path;
    }
  }

  /**
   * Checks against the process's start first, which is cheap but may be too early: a script may
   * build, and then {@code exec} the JVM. The JVM's own start time is exact, but slow to get.
   */
  boolean isModifiedSinceJvmStart() {
    return isModifiedAfter(processStart())
        && isModifiedAfter(ManagementFactory.getRuntimeMXBean().getStartTime());
  }

  /** Returns a time, in the wall clock's milliseconds, by which this process had started. */
  private static long processStart() {
    Optional<Instant> start = ProcessHandle.current().info().startInstant();
    return start.isPresent()
        ? start.get().toEpochMilli() + START_TIME_ERROR_MILLIS
        : Long.MAX_VALUE;
  }

  File source() {
    return source;
  }

  boolean isJar() {
    return jar;
  }

  long stamp() {
    return (file.lastModified() * 1_000_003 + file.length()) | 1;
  }

  boolean isModifiedAfter(long millis) {
    return isModifiedAfter(file, millis);
  }

  /** A time in the future comes from another machine's clock, and says nothing. */
  private static boolean isModifiedAfter(File file, long millis) {
    long modified = file.lastModified();
    return modified > millis && modified <= System.currentTimeMillis();
  }

  boolean hasNeighbourModifiedAfter(long millis) {
    if (!jar) {
      for (String resource : readAll().keySet()) {
        if (isModifiedAfter(new File(source, resource), millis)) {
          return true;
        }
      }
    }
    return false;
  }

  /** Returns a positive checksum of the class and its neighbours. */
  long checksum() {
    CRC32 checksum = new CRC32();
    for (byte[] bytes : readAll().values()) {
      checksum.update(bytes);
    }
    return checksum.getValue() + 1;
  }

  private Map<String, byte[]> readAll() {
    Map<String, byte[]> classes = new LinkedHashMap<>();
    Queue<String> wanted = new ArrayDeque<>(List.of(resourceOf(type)));
    Set<String> seen = new HashSet<>(wanted);
    try (ZipFile archive = jar ? new ZipFile(source) : null) {
      String folder = archive == null ? "" : folderIn(archive);
      while (!wanted.isEmpty() && classes.size() < MAX_CLASSES) {
        String resource = wanted.remove();
        byte[] bytes = read(archive, folder + resource);
        if (bytes != null) {
          classes.put(resource, bytes);
          for (String name : new ClassFile(bytes).classConstants()) {
            if (!name.startsWith("java/") && seen.add(name + ".class")) {
              wanted.add(name + ".class");
            }
          }
        }
      }
    } catch (IOException | RuntimeException beingRewritten) {
      // The checksum of what could be read differs from that of the whole.
    }
    return classes;
  }

  /** Spring Boot and servlet containers keep a program's own classes in a folder of the archive. */
  private String folderIn(ZipFile archive) {
    for (String folder : List.of("BOOT-INF/classes/", "WEB-INF/classes/")) {
      if (archive.getEntry(folder + resourceOf(type)) != null) {
        return folder;
      }
    }
    return "";
  }

  private byte @Nullable [] read(@Nullable ZipFile archive, String resource) throws IOException {
    ZipEntry entry = archive == null ? null : archive.getEntry(resource);
    File loose = new File(source, resource);
    if (archive == null ? !loose.isFile() : entry == null) {
      return null;
    }
    try (InputStream in =
        archive == null ? new FileInputStream(loose) : archive.getInputStream(entry)) {
      return in.readAllBytes();
    }
  }

  private static String resourceOf(Class<?> type) {
    return type.getName().replace('.', '/') + ".class";
  }
}
