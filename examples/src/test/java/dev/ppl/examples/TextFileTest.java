package dev.ppl.examples;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextFileTest {
  private static final String TEXT = "naïve 𝔘nicode\r\nwords";

  @TempDir Path scratch;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void byteOrderMarkDecidesTheEncoding(String encoding) throws IOException {
    assertThat(pieces(("\uFEFF" + TEXT).getBytes(encoding), "windows-1252")).containsExactly(TEXT);
  }

  @Test
  void codePageIsReadWhenNamedAndRefusedOtherwise() throws IOException {
    byte[] bytes = "one\r\ntwo\rcafé".getBytes("windows-1252");
    assertThat(pieces(bytes, "windows-1252")).containsExactly("one\r\ntwo\rcafé");
    assertThatThrownBy(() -> pieces(bytes, "UTF-8"))
        .hasMessageContainingAll("line 3", "--encoding");
  }

  @Test
  void unmarkedUtf16IsNotMistakenForUtf8() {
    assertThatThrownBy(() -> pieces("plain".getBytes(UTF_16LE), "UTF-8"))
        .hasMessageContaining("is not UTF-8 text");
  }

  @Test
  void longLineIsCutOnlyBetweenWords() throws IOException {
    String line = "it's𝔘e\u0301 ".repeat(5000);
    List<String> pieces = pieces(line.getBytes(UTF_8), "UTF-8");
    assertThat(pieces).hasSizeGreaterThan(1).allMatch(piece -> piece.endsWith(" "));
    assertThat(String.join("", pieces)).isEqualTo(line);
  }

  @Test
  void wordThatNoMailboxHoldsIsRefused() {
    assertThatThrownBy(() -> pieces("a".repeat(40_000).getBytes(UTF_8), "UTF-8"))
        .hasMessageContaining("a word of over 32768 characters");
  }

  private List<String> pieces(byte[] bytes, String encoding) throws IOException {
    List<String> pieces = new ArrayList<>();
    Path file = Files.write(scratch.resolve("text"), bytes);
    try (TextFile text = TextFile.open(file.toString(), encoding)) {
      for (String piece = text.nextPiece(); !piece.isEmpty(); piece = text.nextPiece()) {
        pieces.add(piece);
      }
    }
    return pieces;
  }
}
