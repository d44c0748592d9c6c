package dev.ppl.chronicle;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** Holds back what one thread prints to the console for a while. Other threads print as ever. */
final class ConsoleCapture {
  private final PrintStream out = System.out;
  private final PrintStream err = System.err;
  private final PrintStream hushedOut = new PrintStream(new Valve(out), true);
  private final PrintStream hushedErr = new PrintStream(new Valve(err), true);
  private final ByteArrayOutputStream held = new ByteArrayOutputStream();
  private volatile @Nullable Thread hushed = Thread.currentThread();

  private ConsoleCapture() {}

  static ConsoleCapture begin() {
    ConsoleCapture hush = new ConsoleCapture();
    System.setOut(hush.hushedOut);
    System.setErr(hush.hushedErr);
    return hush;
  }

  /**
   * Returns what was held back. A logger that has kept one of the streams now prints through it.
   */
  String end() {
    hushed = null;
    if (hushedOut.equals(System.out)) {
      System.setOut(out);
    }
    if (hushedErr.equals(System.err)) {
      System.setErr(err);
    }
    return held.toString(Charset.defaultCharset());
  }

  private final class Valve extends OutputStream {
    private final PrintStream console;

    Valve(PrintStream console) {
      this.console = console;
    }

    @Override
    public void write(int value) {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int start, int count) {
      if (Thread.currentThread().equals(hushed)) {
        held.write(bytes, start, count);
      } else {
        console.write(bytes, start, count);
      }
    }

    @Override
    public void flush() {
      console.flush();
    }
  }
}
