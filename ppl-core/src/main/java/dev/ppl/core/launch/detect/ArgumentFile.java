package dev.ppl.core.launch.detect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;

/**
 * The syntax of the {@code java} launcher's {@code @file}. The launcher parses bytes, and in
 * Shift-JIS, GBK and Big5 a character's second byte can be a backslash. So the text here has one
 * {@code char} for each byte, and a charset applies only to single arguments.
 */
public final class ArgumentFile {
  private static final String CONTROLS = "\n\r\t\f";
  private static final String CONTROL_LETTERS = "nrtf";

  private ArgumentFile() {}

  /** Returns a file from which the launcher reads exactly these arguments. */
  public static byte[] format(List<String> words, Charset charset) {
    StringBuilder text = new StringBuilder();
    for (String argument : words) {
      String word = new String(argument.getBytes(charset), ISO_8859_1);
      text.append('"');
      for (int i = 0; i < word.length(); i++) {
        char next = word.charAt(i);
        int control = CONTROLS.indexOf(next);
        if (control >= 0) {
          text.append('\\').append(CONTROL_LETTERS.charAt(control));
        } else if (next == '"' || next == '\\') {
          text.append('\\').append(next);
        } else {
          text.append(next);
        }
      }
      text.append("\"\n");
    }
    return text.toString().getBytes(ISO_8859_1);
  }

  static List<String> parse(byte[] file, Charset charset) {
    String text = new String(file, ISO_8859_1);
    List<String> words = new ArrayList<>();
    int at = skipBlanks(text, 0);
    while (at < text.length()) {
      StringBuilder word = new StringBuilder();
      at = readWord(text, at, word);
      if (at < text.length() && text.charAt(at) == '#') {
        while (at < text.length() && !endsLine(text.charAt(at))) {
          at++;
        }
      } else {
        words.add(new String(word.toString().getBytes(ISO_8859_1), charset));
      }
      at = skipBlanks(text, at);
    }
    return words;
  }

  /** Reads up to a blank or a comment outside quotes, and returns its position. */
  private static int readWord(String text, int from, StringBuilder word) {
    char quote = 0;
    int at = from;
    while (at < text.length()) {
      char next = text.charAt(at);
      if (endsLine(next) || (quote == 0 && (isBlank(next) || next == '#'))) {
        break;
      }
      at++;
      if (quote == 0 && (next == '"' || next == '\'')) {
        quote = next;
      } else if (quote != 0 && next == quote) {
        quote = 0;
      } else if (quote != 0 && next == '\\' && at < text.length()) {
        at = readEscape(text, at, word);
      } else {
        word.append(next);
      }
    }
    return at;
  }

  private static int readEscape(String text, int at, StringBuilder word) {
    char escaped = text.charAt(at);
    if (endsLine(escaped)) {
      return skipBlanks(text, at);
    }
    int control = CONTROL_LETTERS.indexOf(escaped);
    word.append(control >= 0 ? CONTROLS.charAt(control) : escaped);
    return at + 1;
  }

  private static int skipBlanks(String text, int from) {
    int at = from;
    while (at < text.length() && isBlank(text.charAt(at))) {
      at++;
    }
    return at;
  }

  private static boolean isBlank(char character) {
    return character == ' ' || CONTROLS.indexOf(character) >= 0;
  }

  private static boolean endsLine(char character) {
    return character == '\n' || character == '\r';
  }
}
