package dev.ppl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** One test's directory, the JVMs that it starts there, and the command that looks at them. */
final class CliFixture implements AutoCloseable {
  static final JsonMapper JSON =
      JsonMapper.builder().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS).build();

  record Result(int status, String out, String err) {
    String succeeded() {
      assertThat(err).isEmpty();
      assertThat(status).isZero();
      return out;
    }

    void failed(int expected, String message) {
      assertThat(err).startsWith("ppl: ").contains(message).hasLineCount(1);
      assertThat(out).isEmpty();
      assertThat(status).isEqualTo(expected);
    }
  }

  final Path directory;
  private final List<Process> processes = new ArrayList<>();

  CliFixture(Path directory) {
    this.directory = directory;
  }

  static Result ppl(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(Stream.of(arguments).map(Object::toString).toArray(String[]::new));
    return new Result(status, out.toString(), err.toString());
  }

  /** Runs a subcommand on this directory. */
  Result inspect(Object... arguments) {
    return ppl(Stream.concat(Stream.of(arguments), Stream.of("--dir", directory)).toArray());
  }

  JsonNode json(String verb) throws IOException {
    return JSON.readTree(inspect(verb, "--json").succeeded());
  }

  /** Starts one of the {@link Programs}. */
  Process start(String program, String... jvmOptions) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), "-Dppl.dir=" + directory));
    command.addAll(List.of(jvmOptions));
    command.addAll(List.of(Programs.class.getName(), program));
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(directory.resolve("log").toFile()))
            .start();
    processes.add(process);
    return process;
  }

  void finish(Process process) throws Exception {
    int status = process.waitFor();
    assertThat(status).as(log()).isZero();
  }

  String log() throws IOException {
    return Files.readString(directory.resolve("log"));
  }

  /** The library's files. */
  List<Path> files() throws IOException {
    try (Stream<Path> all = Files.walk(directory)) {
      return all.filter(file -> file.toString().matches(".*\\.(ppl|data)")).sorted().toList();
    }
  }

  void await(Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      if (System.nanoTime() - start > Duration.ofSeconds(60).toNanos()) {
        throw new AssertionError("still waiting; " + inspect("show") + log());
      }
      Thread.sleep(20);
    }
  }

  static void signal(String signal, long pid) throws Exception {
    assertThat(new ProcessBuilder("sh", "-c", "kill -" + signal + " " + pid).start().waitFor())
        .isZero();
  }

  /** Stops them all first, so that none outlives another and cleans up. */
  void killAll(Process first) throws Exception {
    List<ProcessHandle> all =
        Stream.concat(Stream.of(first.toHandle()), first.descendants()).toList();
    for (ProcessHandle process : all) {
      signal("STOP", process.pid());
    }
    all.forEach(ProcessHandle::destroyForcibly);
    first.waitFor();
    await(() -> json("list").findValuesAsText("live").contains("false"));
  }

  @Override
  public void close() {
    for (Process process : processes) {
      List<ProcessHandle> descendants = process.descendants().toList();
      process.destroyForcibly();
      descendants.forEach(ProcessHandle::destroyForcibly);
      process.onExit().join();
    }
  }
}
