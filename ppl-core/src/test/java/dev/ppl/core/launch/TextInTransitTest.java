package dev.ppl.core.launch;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TextInTransitTest {
  @Property(tries = 200)
  void anyTextSurvivesAsAPlainWord(@ForAll String text) {
    assertThat(ArgumentEscaper.encode(text)).matches("[A-Za-z0-9/._%-]*");
    assertThat(ArgumentEscaper.decode(ArgumentEscaper.encode(text))).isEqualTo(text);
  }

  @Test
  void aChildConfigKeepsEvenALoneSurrogate() throws IOException {
    List<String> arguments = List.of("", "\ud800", "é".repeat(70_000));
    ChildConfig sent =
        new ChildConfig(
            "Main", arguments, Map.of("k", "\0"), List.of("u"), Map.of("C", new byte[3]));
    ChildConfig received = ChildConfig.decode(sent.encode());
    assertThat(received).usingRecursiveComparison().isEqualTo(sent);
  }
}
