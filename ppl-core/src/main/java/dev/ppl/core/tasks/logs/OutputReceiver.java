package dev.ppl.core.tasks.logs;

import dev.ppl.Participant;
import dev.ppl.shm.Log;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.function.BiConsumer;

/** Hands one worker's output to the program, a line at a time, until the worker has ended. */
public final class OutputReceiver implements Runnable {
  private final BufferedReader lines;
  private final Participant worker;
  private final BiConsumer<Participant, String> consumer;

  /** Makes the receiver for a worker that writes UTF-8. */
  public OutputReceiver(
      InputStream output, Participant worker, BiConsumer<Participant, String> consumer) {
    lines = new BufferedReader(new InputStreamReader(output, StandardCharsets.UTF_8));
    this.worker = worker;
    this.consumer = consumer;
  }

  @Override
  public void run() {
    try {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        try {
          consumer.accept(worker, line);
        } catch (RuntimeException e) {
          Log.warn("onOutput failed on a line of worker " + worker.index(), e);
        }
      }
      lines.close();
    } catch (IOException closedAtTheWorkersEnd) {
      // There are no more lines.
    }
  }
}
