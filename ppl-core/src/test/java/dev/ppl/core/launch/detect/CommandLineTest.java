package dev.ppl.core.launch.detect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandLineTest {
  @Property(tries = 200)
  void anyWordsSurviveAnArgumentFile(@ForAll @Size(max = 5) List<String> words) {
    assertThat(ArgumentFile.parse(ArgumentFile.format(words, UTF_8), UTF_8)).isEqualTo(words);
  }

  @Property(tries = 200)
  void argumentsAreToldApartAgainAfterBeingJoined(
      @ForAll @Size(min = 1, max = 5) List<String> own) {
    List<String> line = new ArrayList<>(List.of("java", "", "Main"));
    line.addAll(own);
    assertThat(CommandLine.split(String.join(" ", own), line)).isEqualTo(own);
  }

  @Test
  void aCommandLineThatDoesNotMatchIsNotTrusted() {
    assertThat(CommandLine.split("a b", List.of("java", "Main", "a", "c"))).isNull();
    assertThat(CommandLine.split("a b", List.of("java", "@no-such-file"))).isNull();
  }

  @Test
  void anArgumentFileHasCommentsQuotesAndContinuations() {
    assertThat(
            ArgumentFile.parse(
                "# note\na 'b \"c' d\" \"e \"f\\\n   g\\t\" h\\i \"\" # end".getBytes(UTF_8),
                UTF_8))
        .containsExactly("a", "b \"c", "d e", "fg\t", "h\\i", "");
  }

  @ParameterizedTest
  @CsvSource({"Shift_JIS, 表", "GBK, 乗", "Big5, 功"})
  void aSecondByteThatIsABackslashIsEscaped(Charset charset, String character) {
    byte lead = character.getBytes(charset)[0];
    byte[] file = ArgumentFile.format(List.of(character), charset);

    assertThat(file).containsExactly('"', lead, '\\', '\\', '"', '\n');
    assertThat(ArgumentFile.parse(file, charset)).containsExactly(character);
  }

  @Test
  void aWindowsCommandLineHasQuotesAndBackslashesThatCountOnlyBeforeThem() {
    assertThat(
            WindowsCommandLine.split(
                " \"C:\\A B\\java\"\ta\\\\b d\"e f\"g \"\" a\\\\\\\"b \"c\\\\\" \"x\"\"y\" \"open z"))
        .containsExactly("C:\\A B\\java", "a\\\\b", "de fg", "", "a\\\"b", "c\\", "x\"y", "open z");
  }

  @Test
  void argumentsAreNotSplitAtSpacesIfOneEvidentlyHoldsSome(@TempDir Path folder)
      throws IOException {
    Path spaced = Files.createFile(folder.resolve("my data file"));

    assertThat(CommandLine.splitAtSpaces("a 2")).containsExactly("a", "2");
    assertThat(CommandLine.splitAtSpaces("a  2")).isNull();
    assertThat(CommandLine.splitAtSpaces("a " + spaced + " 2")).isNull();
  }
}
