package dev.ppl.core.launch.detect;

import java.util.ArrayList;
import java.util.List;

/** The syntax of the {@code java} launcher's {@code @file}. */
public final class ArgumentFile {
  private static final String CONTROLS = "\n\r\t\f";
  private static final String CONTROL_LETTERS = "nrtf";

  private ArgumentFile() {}

  /** Returns the text of a file from which the launcher reads exactly these arguments. */
  public static String format(List<String> words) {
    StringBuilder text = new StringBuilder();
    for (String word : words) {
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
    return text.toString();
  }

  static List<String> parse(String text) {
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
        words.add(word.toString());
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
