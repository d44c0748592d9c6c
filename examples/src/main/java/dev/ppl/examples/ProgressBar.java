package dev.ppl.examples;

import java.io.Console;

/** A bar on one line of a terminal, wiped when closed. It writes nothing to a pipe or a file. */
final class ProgressBar implements AutoCloseable {
  private static final int WIDTH = 30;

  private final boolean visible = onTerminal();
  private final long total;
  private String shown = "";

  ProgressBar(long total) {
    this.total = total;
    show(0);
  }

  void show(long done) {
    int filled = (int) (WIDTH * done / total);
    draw("[" + "#".repeat(filled) + ".".repeat(WIDTH - filled) + "] " + 100 * done / total + "%");
  }

  @Override
  public void close() {
    draw(" ".repeat(shown.length()));
    draw("");
  }

  private void draw(String line) {
    if (visible && !line.equals(shown)) {
      System.out.print("\r" + line);
      System.out.flush();
      shown = line;
    }
  }

  /** From Java 22 on there may be a console without a terminal, and a method that tells. */
  @SuppressWarnings("SystemConsoleNull")
  private static boolean onTerminal() {
    Console console = System.console();
    try {
      return console != null && (boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException before22) {
      return true;
    }
  }
}
