package dev.ppl.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Follows docs/tutorial.md in an empty folder: saves each file, runs each command, and compares the
 * output with the page's. A private repository stands in for the installation of the library.
 */
@Tag("slow")
class TutorialTest {
  /** The file name that leads up to a block, if any, the block's language, and its text. */
  private static final Pattern BLOCK =
      Pattern.compile("(?ms)(?:as\\s`([^`]+)`:\n\n)?^```(\\w+)\n(.*?)^```$");

  private static final Pattern WORD = Pattern.compile("'[^']*'|\\S+");

  private ProjectFixture fixture;
  private Path project;

  @Test
  @Timeout(value = 6, unit = TimeUnit.MINUTES) // a fresh machine downloads the plugins
  void everyProgramPrintsWhatThePageShows(@TempDir Path folder) throws Exception {
    fixture = new ProjectFixture(folder);
    project = Files.createDirectory(fixture.resolve("tutorial"));
    List<String> output = new ArrayList<>();
    int programs = 0;
    int outputs = 0;

    String page = Files.readString(Path.of("../docs/tutorial.md"));
    for (MatchResult block : BLOCK.matcher(page).results().toList()) {
      String text = block.group(3);
      switch (block.group(2)) {
        case "sh" -> {
          for (String command : text.lines().toList()) {
            output = run(command);
          }
        }
        case "text" -> {
          assertThat(output).containsExactlyElementsOf(text.lines().toList());
          outputs++;
        }
        default -> {
          assertThat(block.group(1)).as("the name under which to save:%n%s", text).isNotNull();
          save(block.group(1), text);
          programs += block.group(2).equals("java") ? 1 : 0;
        }
      }
    }
    assertThat(outputs).as("outputs that were compared").isPositive().isEqualTo(programs);
  }

  private void save(String name, String text) throws IOException {
    Path file = project.resolve(name);
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }

  private List<String> run(String command) throws IOException, InterruptedException {
    List<String> words =
        WORD.matcher(command).results().map(word -> word.group().replace("'", "")).toList();
    List<String> arguments = words.subList(1, words.size());
    return switch (words.get(0)) {
      case "mvn" -> MavenBuild.run(fixture, project, arguments.toArray(String[]::new));
      case "java" ->
          fixture.run(
              project,
              Path.of(System.getProperty("java.home"), "bin/java"),
              Runtime.version().feature() < 22 ? List.of() : "--enable-native-access=ALL-UNNAMED",
              fixture.directoryOption(),
              arguments);
      default -> fail("the tutorial has a command that this test cannot run: " + command);
    };
  }
}
