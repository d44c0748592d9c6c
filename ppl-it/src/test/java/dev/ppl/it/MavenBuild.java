package dev.ppl.it;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Has real Maven build a project outside the reactor against this build of the library. */
final class MavenBuild {
  private static final String VERSION = System.getProperty("it.version");

  private MavenBuild() {}

  /** Runs goals in a project, and returns Maven's output. */
  static List<String> run(ProjectFixture fixture, Path project, String... goals)
      throws IOException, InterruptedException {
    Path repository = Files.createTempDirectory(fixture.resolve("tmp"), "repository");
    Path settings = Path.of(System.getProperty("it.settings", ""));
    List<Path> links = new ArrayList<>();
    try {
      linkTheUsersGroups(repository, links);
      installTheLibrary(fixture, repository);
      return fixture.run(
          project,
          Path.of(System.getProperty("it.maven"), "bin/mvn"),
          "--batch-mode",
          System.getProperty("it.offline").endsWith("true") ? List.of("--offline") : List.of(),
          Files.isRegularFile(settings) ? List.of("--settings", settings) : List.of(),
          "-Dmaven.repo.local=" + repository,
          "-Dppl.version=" + VERSION,
          fixture.directoryOption(),
          List.of(goals));
    } finally {
      for (Path link : links) {
        Files.delete(link);
      }
    }
  }

  /** Copies a file, or a folder with all that is in it. */
  static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path copy = to.resolve(from.relativize(file));
        Files.createDirectories(copy.getParent());
        Files.copy(file, copy);
      }
    }
  }

  private static void linkTheUsersGroups(Path repository, List<Path> links) throws IOException {
    try (Stream<Path> groups = Files.list(Path.of(System.getProperty("it.repository")))) {
      for (Path group : groups.filter(Files::isDirectory).toList()) {
        if (!group.endsWith("dev")) {
          links.add(Files.createSymbolicLink(repository.resolve(group.getFileName()), group));
        }
      }
    }
  }

  private static void installTheLibrary(ProjectFixture fixture, Path repository)
      throws IOException {
    copy(Path.of("../pom.xml"), installed(repository, "ppl-parent", "pom"));
    for (String artifact : List.of("ppl-api", "ppl-shm", "ppl-core")) {
      copy(Path.of("..", artifact, "pom.xml"), installed(repository, artifact, "pom"));
      copy(fixture.jarOf(artifact), installed(repository, artifact, "jar"));
    }
  }

  private static Path installed(Path repository, String artifact, String type) {
    return repository.resolve(
        Path.of("dev/ppl", artifact, VERSION, artifact + "-" + VERSION + "." + type));
  }
}
