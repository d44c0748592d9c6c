package dev.ppl.bench.torture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;

/** The supervisor's side of one worker's JVM. */
final class TrialProcess {
  private final Process process;
  private final BufferedWriter commands;
  private final Semaphore answers = new Semaphore(0);
  private final StringBuilder output = new StringBuilder();
  private final Consumer<String> onFailure;

  /** The first answer says that it has started. */
  private int answersDue = 1;

  private volatile boolean started;
  private volatile boolean meantToEnd;

  /** Its number in the tally of the present phase. */
  int number;

  TrialProcess(List<String> command, Consumer<String> onFailure) throws IOException {
    this.onFailure = onFailure;
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    commands = process.outputWriter(UTF_8);
  }

  /** Follows its output on a thread of its own. */
  void listen() {
    Thread reader = new Thread(this::read, "output-" + pid());
    reader.setDaemon(true);
    reader.start();
  }

  private void read() {
    try (BufferedReader lines = process.inputReader(UTF_8)) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.equals(TortureWorker.DONE)) {
          started = true;
          answers.release();
        } else {
          record(line);
        }
      }
    } catch (IOException closedByItsEnd) {
      // The same as the end of the output.
    }
    if (!meantToEnd) {
      onFailure.accept(this + " ended by itself");
    }
  }

  private synchronized void record(String line) {
    output.append(line).append('\n');
    // A JVM may print at start-up, for instance the options that it picked up.
    if (started && !isFromOrphan(line)) {
      onFailure.accept(this + " reports: " + line);
    }
  }

  /** The launcher of a child says this if the worker is killed before it has read its options. */
  private boolean isFromOrphan(String line) {
    return meantToEnd && line.startsWith("Error: could not open `/proc/" + pid() + "/fd/");
  }

  synchronized String output() {
    return output.toString();
  }

  long pid() {
    return process.pid();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  void send(String command) throws IOException {
    answersDue++;
    commands.write(command + "\n");
    commands.flush();
  }

  /** Waits until it has carried out every command. */
  void await() throws InterruptedException {
    answers.acquire(answersDue);
    answersDue = 0;
  }

  /** Sends SIGKILL, and leaves what it has written to be read. */
  void kill() {
    meantToEnd = true;
    process.toHandle().destroyForcibly();
  }

  /** Closes its input, and waits for its end. */
  void awaitExit() throws IOException, InterruptedException {
    meantToEnd = true;
    commands.close();
    process.waitFor();
  }

  @Override
  public String toString() {
    return "worker " + number + " (PID " + pid() + ")";
  }
}
