package dev.ppl.core.launch.detect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class CommandLineTest {
  @Property(tries = 200)
  void anyWordsSurviveAnArgumentFile(@ForAll @Size(max = 5) List<String> words) {
    assertThat(ArgumentFile.parse(ArgumentFile.format(words))).isEqualTo(words);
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
    assertThat(ArgumentFile.parse("# note\na 'b \"c' d\" \"e \"f\\\n   g\\t\" h\\i \"\" # end"))
        .containsExactly("a", "b \"c", "d e", "fg\t", "h\\i", "");
  }
}
