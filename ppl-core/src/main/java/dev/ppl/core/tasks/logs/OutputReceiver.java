package dev.ppl.core.tasks.logs;

import dev.ppl.Participant;
import dev.ppl.shm.Log;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;

/** Hands one worker's output to the program, a line at a time, until the worker has ended. */
public final class OutputReceiver implements Runnable {
  /** A longer line comes in pieces, so that a worker cannot fill this JVM's heap. */
  private static final int MAX_LINE = 1 << 20;

  private final Reader output;
  private final StringBuilder line = new StringBuilder();
  private final Participant worker;
  private final BiConsumer<Participant, String> consumer;

  private final AtomicLong passed = new AtomicLong();

  /** Makes the receiver for a worker that writes UTF-8. */
  public OutputReceiver(
      InputStream output, Participant worker, BiConsumer<Participant, String> consumer) {
    this.output = new BufferedReader(new InputStreamReader(output, StandardCharsets.UTF_8));
    this.worker = worker;
    this.consumer = consumer;
  }

  /** Returns how many lines the program has taken. */
  public long linesPassed() {
    return passed.get();
  }

  @Override
  public void run() {
    try {
      for (int next = output.read(); next >= 0; next = output.read()) {
        if (next == '\n') {
          pass(
              line.length() > 0 && line.charAt(line.length() - 1) == '\r'
                  ? line.length() - 1
                  : line.length());
        } else {
          if (line.length() >= MAX_LINE && !Character.isLowSurrogate((char) next)) {
            pass(line.length());
          }
          line.append((char) next);
        }
      }
      output.close();
    } catch (IOException closedAtTheWorkersEnd) {
      // There are no more lines.
    }
    if (line.length() > 0) {
      pass(line.length());
    }
  }

  private void pass(int length) {
    String text = line.substring(0, length);
    line.setLength(0);
    try {
      consumer.accept(worker, text);
    } catch (RuntimeException e) {
      Log.warn("onOutput failed on a line of worker " + worker.index(), e);
    }
    passed.incrementAndGet();
  }
}
