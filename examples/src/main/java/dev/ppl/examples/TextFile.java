package dev.ppl.examples;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.util.Arrays;
import java.util.List;

/** A user's text file, in pieces that fit a mailbox and never end inside a word. */
final class TextFile implements Closeable {
  private static final int PIECE = 8192;
  private static final int LONGEST_WORD = 32_768;

  /** The order matters: the UTF-32LE mark starts with the UTF-16LE one. */
  private static final List<String> MARKED =
      List.of("UTF-8", "UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE");

  private final String name;
  private final Charset charset;
  private final Reader reader;
  private long line = 1;
  private int previous;

  private TextFile(String name, InputStream bytes, Charset charset) {
    this.name = name;
    this.charset = charset;
    // Bad bytes become NULs, which no text has, so that the error can name the exact line.
    var decoder =
        charset
            .newDecoder()
            .onMalformedInput(CodingErrorAction.REPLACE)
            .onUnmappableCharacter(CodingErrorAction.REPLACE)
            .replaceWith("\0");
    reader = new BufferedReader(new InputStreamReader(bytes, decoder));
  }

  /** Opens a file that is in the given encoding, unless a byte-order mark says otherwise. */
  static TextFile open(String name, String encoding) throws IOException {
    Charset unmarked = charset(encoding);
    InputStream bytes = new BufferedInputStream(new FileInputStream(name));
    try {
      return new TextFile(name, bytes, skipMark(bytes, unmarked));
    } catch (IOException e) {
      bytes.close();
      throw new IOException("cannot read " + name + ": " + e.getMessage(), e);
    }
  }

  /** Returns the next piece, which is empty at the end of the file. */
  String nextPiece() throws IOException {
    StringBuilder piece = new StringBuilder();
    int wordLength = 0;
    for (int next = read(); next >= 0; next = read()) {
      piece.append((char) next);
      wordLength = mayBeInWord((char) next) ? wordLength + 1 : 0;
      if (wordLength > LONGEST_WORD) {
        throw failure("has a word of over " + LONGEST_WORD + " characters; break it up");
      }
      if (wordLength == 0 && piece.length() >= PIECE) {
        break;
      }
    }
    return piece.toString();
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }

  private int read() throws IOException {
    int next = reader.read();
    if (next == 0) {
      throw failure(
          "is not "
              + charset
              + " text (a bad byte or a NUL); give its --encoding, such as windows-1252 or UTF-16LE");
    }
    if (next == '\r' || (next == '\n' && previous != '\r')) {
      line++;
    }
    previous = next;
    return next;
  }

  private IOException failure(String problem) {
    return new IOException("line " + line + " of " + name + " " + problem);
  }

  private static boolean mayBeInWord(char c) {
    return switch (Character.getType(c)) {
      case Character.NON_SPACING_MARK,
          Character.COMBINING_SPACING_MARK,
          Character.ENCLOSING_MARK,
          Character.LETTER_NUMBER,
          Character.OTHER_NUMBER,
          Character.SURROGATE ->
          true;
      default -> Character.isLetterOrDigit(c) || c == '\'' || c == '’';
    };
  }

  private static Charset skipMark(InputStream bytes, Charset unmarked) throws IOException {
    for (String encoding : MARKED) {
      byte[] mark = "\uFEFF".getBytes(encoding);
      bytes.mark(mark.length);
      if (Arrays.equals(bytes.readNBytes(mark.length), mark)) {
        return Charset.forName(encoding);
      }
      bytes.reset();
    }
    return unmarked;
  }

  private static Charset charset(String encoding) {
    try {
      return Charset.forName(encoding);
    } catch (IllegalArgumentException unknown) {
      throw new Options.BadUsage(
          "--encoding is \"" + encoding + "\"; it must be a name such as UTF-8 or windows-1252");
    }
  }
}
