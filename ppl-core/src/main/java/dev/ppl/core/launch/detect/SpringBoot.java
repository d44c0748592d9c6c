package dev.ppl.core.launch.detect;

import java.net.URL;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A Spring Boot archive nests its classes and jars, the library's among them, where only its own
 * loader finds them. Each archive carries a launcher that can run any main class with that loader.
 */
final class SpringBoot {
  static final String LOADER_PACKAGE = "org.springframework.boot.loader.";

  private SpringBoot() {}

  /**
   * Returns the class name of Spring Boot's {@code PropertiesLauncher}, or null if it is absent.
   */
  static @Nullable String launcher() {
    for (String name : List.of("launch.PropertiesLauncher", "PropertiesLauncher")) {
      if (MainClassResolver.load(LOADER_PACKAGE + name, ClassLoader.getSystemClassLoader())
          != null) {
        return LOADER_PACKAGE + name;
      }
    }
    return null;
  }

  static boolean isNested(URL url) {
    String text = url.toString();
    return text.startsWith("jar:") && (text.contains("BOOT-INF/") || text.contains("WEB-INF/"));
  }

  /** Returns the options that make the launcher run {@code main} from the same archive. */
  static List<String> options(String main, URL nested) {
    String runMain = "-Dloader.main=" + main;
    return nested.toString().contains("WEB-INF/") && System.getProperty("loader.path") == null
        ? List.of(runMain, "-Dloader.path=WEB-INF/classes,WEB-INF/lib,WEB-INF/lib-provided")
        : List.of(runMain);
  }
}
