package dev.ppl.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LauncherIT {
  @TempDir Path directory;

  private String launch(int status, String... arguments) throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(Stream.concat(Stream.of("./ppl"), Stream.of(arguments)).toList());
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    Process process = builder.directory(directory.toFile()).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isEqualTo(status);
    return output;
  }

  @Test
  void linkToTheLauncherRunsThePackagedJar() throws Exception {
    Files.createSymbolicLink(directory.resolve("ppl"), Path.of("../ppl").toRealPath());
    try (CliFixture fixture = new CliFixture(directory)) {
      fixture.start("wait", "-Dppl.trace=" + directory.resolve("a trace"));
      fixture.await(() -> fixture.inspect("show").out().contains("waits at"));
      String shown = launch(0, "show", "--json", "--dir", ".");
      assertThat(CliFixture.JSON.readTree(shown).at("/application/name").asText())
          .isEqualTo("@shop");
      fixture.await(() -> CliFixture.ppl("report", directory.resolve("a trace")).status() == 0);
      assertThat(launch(0, "report", "a trace", "--html", "page.html")).contains("Scaling");
      assertThat(directory.resolve("page.html")).content().contains("function draw");
      assertThat(launch(1, "show", "nobody", "--dir", ".")).hasLineCount(1);
    }
  }
}
