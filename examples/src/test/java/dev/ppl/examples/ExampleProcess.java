package dev.ppl.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A program in a process of its own, with a private directory and its output in files. */
final class ExampleProcess implements AutoCloseable {
  static final Path ROOT = Path.of("").toAbsolutePath().getParent();

  private static final long LIMIT_SECONDS = 100;

  private final Path directory;
  private final Process process;

  ExampleProcess(Path scratch, List<String> command) throws IOException {
    directory = Files.createTempDirectory(scratch, "run");
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
    builder.environment().put("LC_ALL", "C.UTF-8");
    builder.environment().remove("JAVA_TOOL_OPTIONS"); // a JVM announces these on its error stream
    builder.environment().remove("JDK_JAVA_OPTIONS");
    builder.redirectOutput(directory.resolve("out").toFile());
    builder.redirectError(directory.resolve("err").toFile());
    process = builder.start();
  }

  static ExampleProcess demo(Path scratch, String... args) throws IOException {
    return new ExampleProcess(scratch, java(scratch, Demo.class, args));
  }

  static List<String> java(Path scratch, Class<?> main, String... args) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    if (Runtime.version().feature() >= 22) {
      command.add("--enable-native-access=ALL-UNNAMED");
    }
    command.add("-Dppl.dir=" + scratch);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(args));
    return command;
  }

  /** Waits for a clean end, with nothing on the error stream, and returns the output. */
  String succeeds() throws IOException, InterruptedException {
    assertThat(status()).as("exit status, with errors: %s", errors()).isZero();
    assertThat(errors()).isEmpty();
    return output();
  }

  /** Waits for an end with this status, and returns the error stream. */
  String failsWith(int status) throws IOException, InterruptedException {
    assertThat(status()).as("exit status, with errors: %s", errors()).isEqualTo(status);
    return errors();
  }

  /** Waits until the program has printed something, and returns its children. */
  List<ProcessHandle> childrenOnceItPrints() throws IOException, InterruptedException {
    while (output().isEmpty()) {
      assertThat(process.waitFor(10, TimeUnit.MILLISECONDS)).as("ended early").isFalse();
    }
    return process.children().toList();
  }

  /** Waits until the program has printed a text. */
  void awaitOutput(String text) throws IOException, InterruptedException {
    for (boolean ended = false;
        !output().contains(text);
        ended = process.waitFor(10, TimeUnit.MILLISECONDS)) {
      assertThat(ended).as("ended without printing %s: %s", text, errors()).isFalse();
    }
  }

  String output() throws IOException {
    return Files.readString(directory.resolve("out"));
  }

  /** Returns the library's files under a scratch directory. */
  static List<Path> libraryFiles(Path scratch) throws IOException {
    try (Stream<Path> all = Files.walk(scratch)) {
      return all.filter(Files::isRegularFile)
          .filter(file -> scratch.relativize(file).toString().startsWith("ppl-"))
          .toList();
    }
  }

  @Override
  public void close() {
    List<ProcessHandle> descendants = process.descendants().toList();
    process.destroyForcibly().onExit().join();
    descendants.forEach(ProcessHandle::destroyForcibly);
  }

  private int status() throws IOException, InterruptedException {
    assertThat(process.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS))
        .as("ended in time, after printing: %s", output())
        .isTrue();
    return process.exitValue();
  }

  private String errors() throws IOException {
    return Files.readString(directory.resolve("err"));
  }
}
