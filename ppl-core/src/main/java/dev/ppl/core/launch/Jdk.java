package dev.ppl.core.launch;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** A Java installation: its launcher and its feature release, which is 0 if unknown. */
record Jdk(String launcher, int release) {
  /** Returns the one at {@code home}, or this JVM's own for null. */
  static Jdk at(@Nullable Path home) {
    File folder = home == null ? new File(System.getProperty("java.home")) : home.toFile();
    File launcher = new File(folder, File.separatorChar == '/' ? "bin/java" : "bin/java.exe");
    if (!launcher.isFile() || !launcher.canExecute()) {
      throw new PplException(
          Status.SPAWN_FAILED,
          "cannot spawn: there is no launcher at "
              + launcher
              + "; give SpawnOptions.javaHome the folder of a Java installation");
    }
    int release = home == null ? Runtime.version().feature() : readRelease(folder);
    return new Jdk(launcher.getAbsolutePath(), release);
  }

  private static int readRelease(File home) {
    try (InputStream in = new FileInputStream(new File(home, "release"))) {
      Properties release = new Properties();
      release.load(in);
      String version = release.getProperty("JAVA_VERSION", "").replace("\"", "");
      return Runtime.Version.parse(version).feature();
    } catch (IOException | IllegalArgumentException unknown) {
      return 0;
    }
  }
}
