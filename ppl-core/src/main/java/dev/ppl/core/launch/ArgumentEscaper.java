package dev.ppl.core.launch;

import java.util.ArrayList;
import java.util.List;

/**
 * Encodes any text as one command-line argument of safe ASCII characters, which no locale, launcher
 * or quoting rule will alter.
 */
final class ArgumentEscaper {
  private static final char ESCAPE = '%';
  private static final int DIGITS = 4;

  private ArgumentEscaper() {}

  static String encode(String text) {
    StringBuilder word = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      if (next < 128 && (Character.isLetterOrDigit(next) || "/.-_".indexOf(next) >= 0)) {
        word.append(next);
      } else {
        word.append(ESCAPE).append(Integer.toHexString(0x10000 | next), 1, 1 + DIGITS);
      }
    }
    return word.toString();
  }

  static String decode(String word) {
    StringBuilder text = new StringBuilder();
    int at = 0;
    while (at < word.length()) {
      char next = word.charAt(at++);
      if (next == ESCAPE) {
        next = (char) Integer.parseInt(word, at, at + DIGITS, 16);
        at += DIGITS;
      }
      text.append(next);
    }
    return text.toString();
  }

  static List<String> decode(String[] words, int from) {
    List<String> texts = new ArrayList<>();
    for (int i = from; i < words.length; i++) {
      texts.add(decode(words[i]));
    }
    return texts;
  }
}
