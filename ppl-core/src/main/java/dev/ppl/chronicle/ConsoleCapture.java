package dev.ppl.chronicle;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * Captures what the calling thread prints to {@code System.out} and {@code System.err}, from {@link
 * #begin} to {@link #end}. Other threads' output passes through.
 */
final class ConsoleCapture {
  private final PrintStream out = System.out;
  private final PrintStream err = System.err;
  private final PrintStream capturingOut = new PrintStream(new CapturingStream(out), true);
  private final PrintStream capturingErr = new PrintStream(new CapturingStream(err), true);
  private final ByteArrayOutputStream captured = new ByteArrayOutputStream();
  private volatile @Nullable Thread capturedThread = Thread.currentThread();

  private ConsoleCapture() {}

  static ConsoleCapture begin() {
    ConsoleCapture capture = new ConsoleCapture();
    System.setOut(capture.capturingOut);
    System.setErr(capture.capturingErr);
    return capture;
  }

  /**
   * Restores the streams, and returns what was captured. If a logger has kept a reference to a
   * capturing stream, its output passes through from now on.
   */
  String end() {
    capturedThread = null;
    if (capturingOut.equals(System.out)) {
      System.setOut(out);
    }
    if (capturingErr.equals(System.err)) {
      System.setErr(err);
    }
    return captured.toString(Charset.defaultCharset());
  }

  private final class CapturingStream extends OutputStream {
    private final PrintStream console;

    CapturingStream(PrintStream console) {
      this.console = console;
    }

    @Override
    public void write(int value) {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int start, int count) {
      if (Thread.currentThread().equals(capturedThread)) {
        captured.write(bytes, start, count);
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
