package dev.ppl.core.tasks.logs;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.util.Arrays;

/**
 * Passes a worker's standard output or error on in whole lines, each in one write, so that other
 * workers' lines cannot get in between. {@code printf} alone writes a line in pieces.
 */
public final class LineOutput extends OutputStream {
  /** The most that a pipe takes in one piece. */
  private static final int ATOMIC_BYTES = 4096;

  private static final int MAX_LINE = 1 << 20;

  private final PrintStream target;
  private byte[] pending = new byte[256];
  private volatile int count;
  private boolean exiting;

  /** Makes a stream in front of one of the JVM's own. */
  public LineOutput(PrintStream target) {
    this.target = target;
  }

  /** Returns the charset in which a JVM writes "stdout" or "stderr". */
  public static Charset charsetOf(String stream) {
    String name =
        System.getProperty(
            Runtime.version().feature() < 19
                ? "sun." + stream + ".encoding"
                : stream + ".encoding");
    return name != null && Charset.isSupported(name)
        ? Charset.forName(name)
        : Charset.defaultCharset();
  }

  @Override
  public void write(int value) {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) {
    int before = count;
    int end = before + length;
    if (end > pending.length) {
      pending = Arrays.copyOf(pending, Math.max(end, 2 * pending.length));
    }
    System.arraycopy(bytes, offset, pending, before, length);
    int written = 0;
    int linesEnd = 0;
    for (int at = before; at < end; at++) {
      if (pending[at] == '\n') {
        if (at + 1 - written > ATOMIC_BYTES) {
          written = pass(written, linesEnd);
        }
        linesEnd = at + 1;
      }
    }
    written = pass(written, exiting || end - linesEnd > MAX_LINE ? end : linesEnd);
    System.arraycopy(pending, written, pending, 0, end - written);
    count = end - written;
  }

  /** Passes on a line that has no end yet. */
  @Override
  public void flush() {
    if (count > 0) {
      synchronized (this) {
        pass(0, count);
        count = 0;
      }
    }
  }

  /** Flushes, and buffers nothing from now on, since the JVM may halt at any moment. */
  public synchronized void flushForExit() {
    exiting = true;
    flush();
  }

  @Override
  public void close() {
    flush();
    target.close();
  }

  @CanIgnoreReturnValue
  private int pass(int from, int to) {
    if (to > from) {
      target.write(pending, from, to - from);
      target.flush();
    }
    return to;
  }
}
