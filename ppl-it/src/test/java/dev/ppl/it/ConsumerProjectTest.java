package dev.ppl.it;

import static dev.ppl.it.ProjectFixture.probeReport;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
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
  private static final String SQUARES = "dev.ppl.examples.Squares";

  private static ProjectFixture shop;
  private static Path target;
  private static List<String> log;

  @BeforeAll
  @Timeout(value = 6, unit = TimeUnit.MINUTES) // a fresh machine downloads the plugins
  static void build(@TempDir Path folder) throws Exception {
    shop = new ProjectFixture(folder);
    Path project = shop.resolve("consumer");
    target = project.resolve("target");
    MavenBuild.copy(Path.of("src/consumer"), project);
    MavenBuild.copy(
        ProjectFixture.PROGRAMS.resolve("probe"), project.resolve("src/main/java/probe"));
    MavenBuild.copy(
        ProjectFixture.SQUARES, project.resolve("src/main/java/dev/ppl/examples/Squares.java"));

    log = MavenBuild.run(shop, project, "package", "exec:java@configured");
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
    MavenBuild.copy(Path.of("src/jna-consumer"), project);
    MavenBuild.run(shop, project, "dependency:copy-dependencies");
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
}
