package dev.ppl.core.launch.detect;

import java.util.ArrayList;
import java.util.List;

/** Splits a command line as the {@code java} launcher and the C runtime of Windows do. */
final class WindowsCommandLine {
  private WindowsCommandLine() {}

  static List<String> split(String line) {
    List<String> words = new ArrayList<>();
    int at = 0;
    while (at < line.length()) {
      if (isBlank(line.charAt(at))) {
        at++;
      } else {
        StringBuilder word = new StringBuilder();
        at = readWord(line, at, word);
        words.add(word.toString());
      }
    }
    return words;
  }

  private static int readWord(String line, int from, StringBuilder word) {
    boolean quoted = false;
    int at = from;
    while (at < line.length() && (quoted || !isBlank(line.charAt(at)))) {
      if (line.charAt(at) == '\\') {
        at = readBackslashes(line, at, word);
      } else if (quoted && line.startsWith("\"\"", at)) {
        word.append('"');
        at += 2;
      } else if (line.charAt(at) == '"') {
        quoted = !quoted;
        at++;
      } else {
        word.append(line.charAt(at++));
      }
    }
    return at;
  }

  /** Before a quote, a pair of backslashes stands for one and an odd one escapes the quote. */
  private static int readBackslashes(String line, int from, StringBuilder word) {
    int end = from;
    while (line.startsWith("\\", end)) {
      end++;
    }
    int count = end - from;
    boolean beforeQuote = line.startsWith("\"", end);
    word.append("\\".repeat(beforeQuote ? count / 2 : count));
    if (beforeQuote && count % 2 == 1) {
      word.append('"');
      end++;
    }
    return end;
  }

  private static boolean isBlank(char character) {
    return character == ' ' || character == '\t';
  }
}
