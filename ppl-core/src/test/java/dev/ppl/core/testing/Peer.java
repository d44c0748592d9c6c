package dev.ppl.core.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Codec;
import dev.ppl.Ppl;
import dev.ppl.shm.Platforms;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A real JVM that has joined a test's application by name, and gets real signals. */
public final class Peer {
  /** What a peer does. It may capture handles and other serializable values. */
  public interface Script extends Serializable {
    void run(Application application) throws Exception;
  }

  private static final String END = "(the peer's output has ended)";

  private final Process process;
  private final BlockingQueue<String> lines = new LinkedBlockingQueue<>();
  private int index;

  Peer(Path directory, List<String> wrapper, Script script, String... jvmOptions) {
    List<String> command = new ArrayList<>(wrapper);
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of(
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "--enable-native-access=ALL-UNNAMED"));
    command.addAll(Platforms.childOptions());
    command.addAll(List.of(jvmOptions));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Peer.class.getName()));
    command.add(directory.toString());
    command.add(
        Base64.getEncoder().encodeToString(Codec.serializable(Script.class).encode(script)));
    try {
      process = new ProcessBuilder(command).redirectErrorStream(true).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Thread reader = new Thread(this::readLines, "peer-output");
    reader.setDaemon(true);
    reader.start();
  }

  private void readLines() {
    try (BufferedReader output = process.inputReader(UTF_8)) {
      output.lines().forEach(lines::add);
    } catch (IOException | UncheckedIOException killed) {
      // The end-of-output marker follows.
    }
    lines.add(END);
  }

  void awaitJoined() {
    String line = next();
    assertThat(line).startsWith("joined ");
    index = Integer.parseInt(line.substring("joined ".length()));
  }

  public int index() {
    return index;
  }

  public long pid() {
    return process.pid();
  }

  /** The next line that the peer prints. */
  public String next() {
    try {
      String line = lines.poll(Await.LIMIT.toSeconds(), TimeUnit.SECONDS);
      assertThat(line).as("the next line of peer %d", index).isNotNull();
      return line;
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  public void expect(Object line) {
    assertThat(next()).as("followed by %s", lines).isEqualTo(String.valueOf(line));
  }

  /** Lets the peer go on from {@link #awaitCue}. */
  public void cue() throws IOException {
    process.getOutputStream().write('\n');
    process.getOutputStream().flush();
  }

  /** Waits for the peer to end by itself, with status 0. */
  public void join() throws InterruptedException {
    assertThat(process.waitFor(Await.LIMIT.toSeconds(), TimeUnit.SECONDS)).isTrue();
    assertThat(process.exitValue()).as("the status after %s", lines).isZero();
  }

  /** Sends SIGKILL, and returns when the process is gone. */
  public void kill() {
    process.toHandle().destroyForcibly();
    process.onExit().join();
  }

  /** Sends SIGSTOP, and returns when it has taken effect. */
  public void pause() throws Exception {
    signal("-STOP");
    Await.until(() -> Platforms.current().isPaused(pid()));
  }

  public void resume() throws Exception {
    signal("-CONT");
  }

  private void signal(String signal) throws Exception {
    String command = "kill " + signal + " " + pid();
    assertThat(new ProcessBuilder("sh", "-c", command).start().waitFor()).isZero();
  }

  /** In a script: prints a line for the test. */
  public static void say(Object line) {
    System.out.println(line);
  }

  /** In a script: waits for {@link #cue}, or for ever. It ends the JVM if the test's has gone. */
  public static void awaitCue() throws IOException {
    if (System.in.read() < 0) {
      Runtime.getRuntime().halt(1);
    }
  }

  public static void main(String[] args) throws Exception {
    Application application =
        Ppl.initialize(ApplicationOptions.named(Sandbox.NAME).directory(Path.of(args[0])));
    Script script = Codec.serializable(Script.class).decode(Base64.getDecoder().decode(args[1]));
    say("joined " + application.index());
    script.run(application);
  }
}
