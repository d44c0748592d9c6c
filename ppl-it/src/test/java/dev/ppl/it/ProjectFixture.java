package dev.ppl.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A private folder in which to build programs against the library's jars, and run them. */
final class ProjectFixture {
  static final Path PROGRAMS = Path.of("src/programs").toAbsolutePath();
  static final Path SQUARES =
      Path.of("../examples/src/main/java/dev/ppl/examples/Squares.java").toAbsolutePath();
  private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin/java");

  private static final Map<String, String> CLASS_IN_ARTIFACT =
      Map.of(
          "ppl-api", "dev.ppl.Ppl",
          "ppl-shm", "dev.ppl.shm.Platform",
          "ppl-core", "dev.ppl.core.launch.Launch",
          "jna", "com.sun.jna.Native",
          "slf4j-api", "org.slf4j.Logger");

  private final Path folder;
  private final List<Path> library = new ArrayList<>();

  ProjectFixture(Path folder) throws IOException, ClassNotFoundException, URISyntaxException {
    this.folder = folder;
    Files.createDirectories(folder.resolve("lib"));
    Files.createDirectories(folder.resolve("shared"));
    Files.createDirectories(folder.resolve("tmp"));
    for (Map.Entry<String, String> artifact : CLASS_IN_ARTIFACT.entrySet()) {
      Class<?> type = Class.forName(artifact.getValue(), false, getClass().getClassLoader());
      Path built = Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
      Path jar = jarOf(artifact.getKey());
      if (Files.isDirectory(built)) { // under `mvn test`, nothing has been packaged
        tool("jar", "--create", "--file", jar, "-C", built, ".");
      } else {
        Files.copy(built, jar);
      }
      library.add(jar);
    }
  }

  /** Returns the line that {@code Probe} prints when all is well. */
  static String probeReport(int arguments) {
    return "child COMPLETED, same "
        + arguments
        + " arguments true, same opens true; worker answers 42 elsewhere true";
  }

  /** Returns the launcher of Java 25, or skips the test. */
  static Path java25() throws IOException {
    List<Path> homes = new ArrayList<>(List.of(Path.of(System.getProperty("java.home"))));
    if (System.getenv("JAVA25_HOME") != null) {
      homes.add(Path.of(System.getenv("JAVA25_HOME")));
    }
    if (Files.isDirectory(Path.of("/usr/lib/jvm"))) {
      try (Stream<Path> installed = Files.list(Path.of("/usr/lib/jvm"))) {
        installed.forEach(homes::add);
      }
    }
    Path found = null;
    for (Path home : homes) {
      Path release = home.resolve("release");
      if (Files.exists(release) && Files.readString(release).contains("JAVA_VERSION=\"25")) {
        found = home.resolve("bin/java");
      }
    }
    assumeTrue(found != null, "no Java 25 found; set JAVA25_HOME");
    return found;
  }

  static void tool(String name, Object... arguments) {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output);
    String[] words = words(arguments).toArray(String[]::new);
    int status = ToolProvider.findFirst(name).orElseThrow().run(writer, writer, words);
    assertThat(status).as("%s: %s", name, output).isZero();
  }

  Path resolve(String name) {
    return folder.resolve(name);
  }

  Path jarOf(String artifact) {
    return folder.resolve("lib/" + artifact + ".jar");
  }

  List<Path> library() {
    return library;
  }

  /** Returns a class or module path of the given entries and the library. */
  String path(Path... first) {
    return Stream.concat(Stream.of(first), library.stream())
        .map(Path::toString)
        .collect(Collectors.joining(File.pathSeparator));
  }

  /** Returns the option that keeps an application's files in this folder. */
  String directoryOption() {
    return "-Dppl.dir=" + folder.resolve("shared");
  }

  /** Runs a JVM of the test's own JDK, with the one flag that newer releases ask for. */
  List<String> java(Object... arguments) throws IOException, InterruptedException {
    String jna = words(arguments).contains("-p") ? "com.sun.jna" : "ALL-UNNAMED";
    List<String> flag =
        Runtime.version().feature() < 22 ? List.of() : List.of("--enable-native-access=" + jna);
    return launch(JAVA, flag, List.of(arguments));
  }

  /** Runs a JVM to its successful end, and returns the lines of both its streams. */
  List<String> launch(Path launcher, Object... arguments) throws IOException, InterruptedException {
    String temporary = "-Djava.io.tmpdir=" + folder.resolve("tmp");
    return run(folder, launcher, directoryOption(), temporary, List.of(arguments));
  }

  /** Runs a command likewise, and checks that it leaves no file of the library behind. */
  List<String> run(Path directory, Object... command) throws IOException, InterruptedException {
    Path output = Files.createTempFile(folder, "output", ".txt");
    ProcessBuilder builder = new ProcessBuilder(words(command)).directory(directory.toFile());
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().keySet().removeIf(name -> name.matches(".*JAVA(_TOOL)?_OPTIONS"));
    Process process = builder.redirectErrorStream(true).redirectOutput(output.toFile()).start();
    try {
      int status = process.waitFor();
      assertThat(status).as(Files.readString(output)).isZero();
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
    assertThat(libraryFiles()).isEmpty();
    return Files.readAllLines(output);
  }

  /** Returns the files of the applications in this folder. */
  List<Path> libraryFiles() throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("shared"))) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  private static List<String> words(Object... values) {
    List<String> words = new ArrayList<>();
    for (Object value : values) {
      if (value instanceof List<?> several) {
        words.addAll(words(several.toArray()));
      } else {
        words.add(value.toString());
      }
    }
    return words;
  }
}
