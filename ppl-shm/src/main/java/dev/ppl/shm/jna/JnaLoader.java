package dev.ppl.shm.jna;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Logger;

/**
 * Initializes JNA from a short-lived copy of its native library. JNA itself would unpack the
 * library under a name from {@code SecureRandom}, which is slow to start, and a kill at that moment
 * would leave the file behind for ever.
 */
public final class JnaLoader {
  private static final String SEARCH_PATH = "jna.platform.library.path";
  private static final String BOOT_PATH = "jna.boot.library.path";
  private static final String BOOT_NAME = "jna.boot.library.name";
  private static final String NO_UNPACK = "jna.nounpack";
  private static final String[] SETTINGS = {
    BOOT_PATH, BOOT_NAME, NO_UNPACK, "jna.nosys", "jna.noclasspath", "jna.tmpdir", "jna.prefix"
  };

  private static final String FOLDER_PREFIX = "ppl-jna-";
  private static final String LIBRARY_NAME = "ppl-jna";
  private static final String LIBRARY_FILE = "libppl-jna.so";
  private static final long ABANDONED_AFTER_MILLIS = 600_000;

  private JnaLoader() {}

  /**
   * Binds a class's native methods to the C library.
   *
   * @param pidNamespace identifies this process's PID namespace
   * @param pid this process's name in {@code /proc}. With the namespace it goes into the name of
   *     the temporary folder, so that a later JVM can tell whether the folder's owner has died
   */
  public static void register(Class<?> functions, long pidNamespace, String pid) {
    if (!isConfigured()) {
      startFromOwnCopy(FOLDER_PREFIX + pidNamespace + "-", pid);
    }
    if (!JnaShortcut.tryRegister(functions)) {
      Native.register(functions, NativeLibrary.getProcess());
    }
  }

  /** Returns the JVM options that let a child load JNA quickly and without a warning. */
  public static List<String> childOptions() {
    List<String> options = new ArrayList<>();
    Module jna = Native.class.getModule();
    options.add("--enable-native-access=" + (jna.isNamed() ? jna.getName() : "ALL-UNNAMED"));
    // If this is set, JNA has run ldconfig to find it. A child that is told need not do so again.
    String searchPath = System.getProperty(SEARCH_PATH);
    if (searchPath != null) {
      options.add("-D" + SEARCH_PATH + "=" + searchPath);
    }
    return options;
  }

  /**
   * Tells whether the program has configured how JNA loads its library, which must be respected.
   */
  private static boolean isConfigured() {
    for (String setting : SETTINGS) {
      if (System.getProperty(setting) != null) {
        return true;
      }
    }
    return false;
  }

  private static void startFromOwnCopy(String namespacePrefix, String pid) {
    // JNA's initializer starts the logging system, which is slow. Doing that first shortens the
    // time for which the copy exists.
    Logger.getLogger(Native.class.getName());
    File temporary = new File(System.getProperty("java.io.tmpdir")).getAbsoluteFile();
    File folder = new File(temporary, namespacePrefix + pid + "-" + System.nanoTime());
    try {
      Files.createDirectory(
          folder.toPath(),
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
      folder.setWritable(true); // whatever the umask
    } catch (IOException unusable) {
      return; // JNA will unpack the library in its usual way.
    }
    try {
      if (unpack(new File(folder, LIBRARY_FILE))) {
        startFrom(folder);
      }
    } finally {
      remove(folder);
    }
    sweep(temporary, namespacePrefix);
  }

  /** Tells whether the copy can be loaded, which it cannot on a file system mounted noexec. */
  private static boolean unpack(File library) {
    String resource =
        "aarch64".equals(System.getProperty("os.arch"))
            ? "/com/sun/jna/linux-aarch64/libjnidispatch.so"
            : "/com/sun/jna/linux-x86-64/libjnidispatch.so";
    try (InputStream in = Native.class.getResourceAsStream(resource);
        OutputStream out = new FileOutputStream(library)) {
      return in != null
          && in.transferTo(out) > 0
          && library.setExecutable(true)
          && library.canExecute()
          && !library.getPath().contains(File.pathSeparator);
    } catch (IOException unusable) {
      return false;
    }
  }

  private static void startFrom(File folder) {
    System.setProperty(BOOT_PATH, folder.getPath());
    System.setProperty(BOOT_NAME, LIBRARY_NAME);
    System.setProperty(NO_UNPACK, "true");
    try {
      Native.getLastError(); // Any call initializes the class.
    } finally {
      System.clearProperty(BOOT_PATH);
      System.clearProperty(BOOT_NAME);
      System.clearProperty(NO_UNPACK);
    }
  }

  /** Removes the copies of JVMs that were killed while they had one. */
  private static void sweep(File temporary, String namespacePrefix) {
    String[] names = temporary.list();
    for (int i = 0; names != null && i < names.length; i++) {
      if (names[i].startsWith(FOLDER_PREFIX)) {
        File folder = new File(temporary, names[i]);
        if (isAbandoned(folder, namespacePrefix) && folder.isDirectory()) {
          remove(folder);
        }
      }
    }
  }

  /**
   * Tells whether a folder's owner has died. The PID in its name means something only in the same
   * PID namespace, so age counts too.
   */
  private static boolean isAbandoned(File folder, String namespacePrefix) {
    String name = folder.getName();
    int start = namespacePrefix.length();
    int end = name.startsWith(namespacePrefix) ? name.indexOf('-', start) : -1;
    return (end > start && !new File("/proc", name.substring(start, end)).exists())
        || System.currentTimeMillis() - folder.lastModified() > ABANDONED_AFTER_MILLIS;
  }

  private static void remove(File folder) {
    new File(folder, LIBRARY_FILE).delete();
    folder.delete();
  }
}
