package dev.ppl.it;

import static dev.ppl.it.ProjectFixture.probeReport;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real Maven builds a project outside the reactor that depends on ppl-core alone. */
@Tag("slow")
class ConsumerProjectTest {
  private static final String VERSION = System.getProperty("it.version");
  private static final String SQUARES = "dev.ppl.examples.Squares";

  private static final List<Path> links = new ArrayList<>();
  private static ProjectFixture shop;
  private static Path repository;
  private static Path target;
  private static List<String> log;

  @BeforeAll
  @Timeout(value = 6, unit = TimeUnit.MINUTES) // a fresh machine downloads the plugins
  static void build(@TempDir Path folder) throws Exception {
    shop = new ProjectFixture(folder);
    Path project = shop.resolve("consumer");
    target = project.resolve("target");
    copy(Path.of("src/consumer"), project);
    copy(ProjectFixture.PROGRAMS.resolve("probe"), project.resolve("src/main/java/probe"));
    copy(ProjectFixture.SQUARES, project.resolve("src/main/java/dev/ppl/examples/Squares.java"));

    repository = repository();
    log = maven(project, "package", "exec:java@configured");
  }

  private static List<String> maven(Path project, String... goals) throws Exception {
    Path settings = Path.of(System.getProperty("it.settings", ""));
    return shop.run(
        project,
        Path.of(System.getProperty("it.maven"), "bin/mvn"),
        "--batch-mode",
        System.getProperty("it.offline").endsWith("true") ? List.of("--offline") : List.of(),
        Files.isRegularFile(settings) ? List.of("--settings", settings) : List.of(),
        "-Dmaven.repo.local=" + repository,
        "-Dppl.version=" + VERSION,
        shop.directoryOption(),
        List.of(goals));
  }

  @AfterAll
  static void unlinkTheUsersRepository() throws IOException {
    for (Path link : links) {
      Files.delete(link);
    }
  }

  @Test
  void theLibraryBringsOnlyJnaAndSlf4j() {
    assertThat(List.of(target.resolve("dependency").toFile().list()))
        .map(name -> name.replaceAll("-\\d.*", ""))
        .containsExactlyInAnyOrder("ppl-api", "ppl-shm", "ppl-core", "jna", "slf4j-api");
  }

  @Test
  void theReadmeExampleRunsOnTheClassPath() throws Exception {
    assertThat(shop.java("-cp", path("dependency/*"), SQUARES)).containsExactly("14");
  }

  @Test
  void theReadmeExampleRunsOnTheModulePath() throws Exception {
    assertThat(shop.java("-p", path("dependency"), "-m", "consumer/" + SQUARES))
        .containsExactly("14");
  }

  @Test
  void theReadmeExampleRunsAsOneShadedJar() throws Exception {
    assertThat(shop.java("-jar", target.resolve("shaded.jar"))).containsExactly("14");
  }

  @Test
  void aPoolWorksInAShadedJar() throws Exception {
    assertThat(shop.java("-cp", target.resolve("shaded.jar"), "probe.Probe"))
        .containsExactly(probeReport(0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"default-test", "class-path", "no-fork"})
  void underSurefireSpawnAsksForAClassAndThenWorksAsDoesAPool(String execution) {
    assertThat(outputOf(execution))
        .contains(probeReport(2))
        .anyMatch(line -> line.startsWith("SPAWN_FAILED") && line.contains("mainClass"));
  }

  @Test
  void underExecJavaSpawnFindsTheArgumentsOfThePomAndAPoolWorks() {
    assertThat(outputOf("configured")).contains(probeReport(3));
  }

  @Test
  @Timeout(value = 6, unit = TimeUnit.MINUTES)
  void aProgramWithItsOwnJnaAndChronicleGetsOneJnaAndRunsOnBothPaths() throws Exception {
    Path project = shop.resolve("jna-consumer");
    copy(Path.of("src/jna-consumer"), project);
    maven(project, "dependency:copy-dependencies");
    Path jars = project.resolve("target/dependency");
    Path classes = project.resolve("target/classes");
    ProjectFixture.tool(
        "javac",
        "-p",
        jars,
        "-d",
        classes,
        project.resolve("src/main/java/module-info.java"),
        project.resolve("src/main/java/orders/Orders.java"));

    assertThat(jars.toFile().list())
        .filteredOn(name -> name.matches("jna-(jpms|\\d).*|.*analytics.*"))
        .containsExactly("jna-5.5.0.jar");
    String path = classes + File.pathSeparator + jars;
    assertThat(shop.java("-Dppl.platform=native", "-cp", path + "/*", "orders.Orders"))
        .containsExactly("same PID true");
    assertThat(shop.java("-Dppl.platform=native", "-p", path, "-m", "orders/orders.Orders"))
        .containsExactly("same PID true");
  }

  private static List<String> outputOf(String execution) {
    return log.stream()
        .dropWhile(line -> !line.contains("(" + execution + ") @ consumer"))
        .skip(1)
        .takeWhile(line -> !line.contains(") @ consumer"))
        .toList();
  }

  private static String path(String dependencies) {
    return target.resolve("consumer-1.jar") + File.pathSeparator + target + "/" + dependencies;
  }

  /** Returns a repository that has this build under dev.ppl, and shares the user's other groups. */
  private static Path repository() throws IOException {
    Path repository = Files.createDirectories(shop.resolve("repository"));
    try (Stream<Path> groups = Files.list(Path.of(System.getProperty("it.repository")))) {
      for (Path group : groups.filter(Files::isDirectory).toList()) {
        if (!group.endsWith("dev")) {
          links.add(Files.createSymbolicLink(repository.resolve(group.getFileName()), group));
        }
      }
    }
    copy(Path.of("../pom.xml"), installed(repository, "ppl-parent", "pom"));
    for (String artifact : List.of("ppl-api", "ppl-shm", "ppl-core")) {
      copy(Path.of("..", artifact, "pom.xml"), installed(repository, artifact, "pom"));
      copy(shop.jarOf(artifact), installed(repository, artifact, "jar"));
    }
    return repository;
  }

  private static Path installed(Path repository, String artifact, String type) {
    return repository.resolve(
        Path.of("dev/ppl", artifact, VERSION, artifact + "-" + VERSION + "." + type));
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path copy = to.resolve(from.relativize(file));
        Files.createDirectories(copy.getParent());
        Files.copy(file, copy);
      }
    }
  }
}
