package dev.ppl.cli.report;

import java.util.Locale;

/** Keeps a user's text from acting in a terminal, or from reordering the text around it. */
public final class Printable {
  private Printable() {}

  /** Replaces control and direction characters with escapes. Doing so twice changes no more. */
  public static String of(String text) {
    StringBuilder printable = new StringBuilder();
    text.codePoints()
        .forEach(
            c -> {
              switch (Character.getType(c)) {
                case Character.CONTROL,
                    Character.FORMAT,
                    Character.LINE_SEPARATOR,
                    Character.PARAGRAPH_SEPARATOR,
                    Character.SURROGATE ->
                    printable.append(String.format(Locale.ROOT, "\\u%04x", c));
                default -> printable.appendCodePoint(c);
              }
            });
    return printable.toString();
  }
}
