package dev.ppl.core.application;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Ppl;
import dev.ppl.core.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  static final class Starts {
    public static void main(String[] args) {
      Ppl.initialize();
    }
  }

  @ParameterizedTest
  @CsvSource({"ppl.dir, /dev/null/directory", "ppl.dir, ''", "ppl.platform, quantum"})
  @Tag("slow")
  void aBadValueGetsAnErrorThatNamesItsProperty(String property, String value) throws Exception {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Dppl.dir=" + sandbox.directory(),
                "-D" + property + "=" + value,
                "-cp",
                System.getProperty("java.class.path"),
                Starts.class.getName())
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).isOne();
    assertThat(output).contains("IllegalArgumentException", property, value);
  }

  @Test
  void everyPropertyInTheSourceIsDocumented() throws IOException {
    Set<String> properties = new HashSet<>();
    for (String module : List.of("ppl-api", "ppl-shm", "ppl-core")) {
      try (Stream<Path> files = Files.walk(Path.of("..", module, "src/main/java"))) {
        for (Path file : files.filter(Files::isRegularFile).toList()) {
          Pattern.compile("(?<=PROPERTY = \")ppl\\.[a-zA-Z.]+(?=\")")
              .matcher(Files.readString(file))
              .results()
              .map(MatchResult::group)
              .forEach(properties::add);
        }
      }
    }
    assertThat(properties).contains("ppl.dir");
    assertThat(Files.readString(Path.of("../docs/settings.md")))
        .contains(properties.stream().map(name -> "`" + name + "`").toList());
  }
}
