package dev.ppl.it;

import static dev.ppl.it.ProjectFixture.PROGRAMS;
import static dev.ppl.it.ProjectFixture.probeReport;
import static dev.ppl.it.ProjectFixture.tool;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.loader.tools.Library;
import org.springframework.boot.loader.tools.LibraryScope;
import org.springframework.boot.loader.tools.Repackager;

/** Under each launcher, a program spawns a copy of itself and runs a task in a pool. */
@Tag("slow")
class LauncherTest {
  private static final List<String> ARGUMENTS = List.of("two words", "", "\"#'@x");
  private static final String REPORT = probeReport(ARGUMENTS.size());
  private static final Path PROBE = PROGRAMS.resolve("probe/Probe.java");

  private static ProjectFixture shop;
  private static Path classes;
  private static Path host;

  @BeforeAll
  static void compilePrograms(@TempDir Path folder) throws Exception {
    shop = new ProjectFixture(folder.resolve("a folder #1"));
    classes = shop.resolve("classes");
    host = shop.resolve("host");
    Path plugin = PROGRAMS.resolve("probe/Plugin.java");
    tool(
        "javac",
        "-proc:none",
        "-cp",
        shop.path(),
        "-d",
        classes,
        PROBE,
        plugin,
        ProjectFixture.SQUARES);
    tool("javac", "-proc:none", "-d", host, PROGRAMS.resolve("hosts/Host.java"));
  }

  @Test
  void worksOnTheClassPathAndFromAnotherThread() throws Exception {
    String path = shop.path(classes);
    assertThat(shop.java("-Dprobe.thread=true", "-cp", path, "probe.Probe", ARGUMENTS))
        .containsExactly(REPORT);
  }

  @Test
  void worksFromAJarWhoseManifestHasAClassPathAndOpens() throws Exception {
    String libraries =
        shop.library().stream()
            .map(jar -> "lib/" + jar.getFileName())
            .collect(Collectors.joining(" "));
    Path manifest = shop.resolve("manifest.txt");
    Files.writeString(manifest, "Class-Path: " + libraries + "\nAdd-Opens: java.base/java.util\n");
    Path jar = shop.resolve("the app.jar");
    tool("jar", "-c", "-f", jar, "-m", manifest, "-e", "probe.Probe", "-C", classes, ".");

    assertThat(shop.java("-jar", jar, ARGUMENTS)).containsExactly(REPORT);
  }

  @Test
  void worksFromAModuleThatExportsNothing() throws Exception {
    assertThat(shop.java("-p", shop.path(module()), "-m", "app", ARGUMENTS))
        .containsExactly(REPORT);
  }

  @Test
  void worksFromAModuleOnJava25WithOneFlagAndNoWarning() throws Exception {
    List<String> options = List.of("--enable-native-access=com.sun.jna", "-p", shop.path(module()));
    assertThat(shop.launch(ProjectFixture.java25(), options, "--module=app/probe.Probe", ARGUMENTS))
        .containsExactly(REPORT);
  }

  @Test
  void worksFromASingleSourceFile() throws Exception {
    assertThat(shop.java("-cp", shop.path(), PROBE, ARGUMENTS)).containsExactly(REPORT);
  }

  @Test
  void worksFromASourceFileOnJava25WhereOnlyTheParentWarns() throws Exception {
    List<String> lines =
        shop.launch(
            ProjectFixture.java25(), "-Dprobe.thread=true", "-cp", shop.path(), PROBE, ARGUMENTS);
    assertThat(lines).contains(REPORT);
    assertThat(lines).filteredOn(line -> line.contains("A restricted method")).hasSize(1);
  }

  @Test
  void worksFromACompactSourceFileThatUsesASecondOne() throws Exception {
    List<String> options = List.of("--enable-native-access=ALL-UNNAMED", "-cp", shop.path());
    assertThat(shop.launch(ProjectFixture.java25(), options, PROGRAMS.resolve("Compact.java")))
        .containsExactly("hello from a second file", "child COMPLETED");
  }

  @Test
  void aChildOnJava25PrintsNoWarningWhicheverJdkItsParentHas() throws Exception {
    String jdk = "-Dprobe.jdk=" + ProjectFixture.java25().getParent().getParent();
    assertThat(shop.java(jdk, "-cp", shop.path(classes), "probe.Probe", ARGUMENTS))
        .containsExactly(REPORT);
  }

  @Test
  void aHostedMainThatReadsItsArgumentsMustPassThemOn() throws Exception {
    assertThat(runInHost("probe.Probe", classes))
        .hasSize(2)
        .last()
        .asString()
        .contains("guest failed", "probe.Probe", "SpawnOptions.args");
  }

  @Test
  void aHostsPluginMustNameItsClassAndThenWorks() throws Exception {
    List<String> lines = runInHost("probe.Plugin", classes);
    assertThat(lines).hasSize(3).startsWith("host started").endsWith(probeReport(2));
    assertThat(lines.get(1)).contains("SPAWN_FAILED", "hosts.Host", "SpawnOptions.mainClass");
  }

  @Test
  void aHostedMainThatIgnoresItsArgumentsSpawnsItselfEvenFromAPathWithAColon() throws Exception {
    Path jar = shop.resolve("a:b.jar");
    tool("jar", "-c", "-f", jar, "-C", classes, ".");
    assertThat(runInHost("dev.ppl.examples.Squares", jar)).containsExactly("host started", "14");
  }

  @ParameterizedTest
  @ValueSource(strings = {"jar", "war"})
  void worksFromASpringBootArchive(String kind) throws Exception {
    Path archive = shop.resolve("boot." + kind);
    Path root = classes;
    if (kind.equals("war")) {
      root = shop.resolve("war");
      tool("javac", "-proc:none", "-cp", shop.path(), "-d", root.resolve("WEB-INF/classes"), PROBE);
    }
    tool("jar", "-c", "-f", archive, "-C", root, ".");
    Repackager repackager = new Repackager(archive.toFile());
    repackager.setMainClass("probe.Probe");
    repackager.repackage(
        add -> {
          for (Path jar : shop.library()) {
            add.library(new Library(jar.toFile(), LibraryScope.COMPILE));
          }
        });

    assertThat(shop.java("-jar", archive, ARGUMENTS)).containsExactly(REPORT);
  }

  private static List<String> runInHost(String guest, Path code) throws Exception {
    return shop.java("-cp", host, "hosts.Host", guest, code, shop.library());
  }

  private static Path module() throws IOException {
    Path jar = shop.resolve("module.jar");
    if (!Files.exists(jar)) {
      Path descriptor = shop.resolve("module-info.java");
      Files.writeString(descriptor, "module app { requires dev.ppl.core; }");
      Path output = shop.resolve("module");
      tool("javac", "-proc:none", "-p", shop.path(), "-d", output, descriptor, PROBE);
      tool("jar", "-c", "-f", jar, "-e", "probe.Probe", "-C", output, ".");
    }
    return jar;
  }
}
