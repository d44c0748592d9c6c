package dev.ppl.bench.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** What the contenders share: how thorough to be, a folder, and the means to start processes. */
final class BenchContext {
  final boolean quick;

  private final Path folder;
  private final Map<String, Optional<Path>> programs = new HashMap<>();

  BenchContext(boolean quick, Path folder) {
    this.quick = quick;
    this.folder = folder;
  }

  /** Returns how many operations a round has. */
  long scale(long operations) {
    return quick ? Math.max(1, operations / 20) : operations;
  }

  /** Returns a C program of this module, compiled once; empty if the compiler is not installed. */
  Optional<Path> program(String name, String compiler) throws IOException, InterruptedException {
    Optional<Path> known = programs.get(name);
    if (known == null) {
      known = isInstalled(compiler) ? Optional.of(compile(name, compiler)) : Optional.empty();
      programs.put(name, known);
    }
    return known;
  }

  static boolean isInstalled(String command) {
    return Stream.of(Objects.requireNonNullElse(System.getenv("PATH"), "").split(":", -1))
        .anyMatch(directory -> Files.isExecutable(Path.of(directory, command)));
  }

  private Path compile(String name, String compiler) throws IOException, InterruptedException {
    Path source = folder.resolve(name + ".c");
    try (InputStream text =
        Objects.requireNonNull(BenchContext.class.getResourceAsStream("/" + name + ".c"))) {
      Files.copy(text, source, StandardCopyOption.REPLACE_EXISTING);
    }
    Path program = folder.resolve(name);
    run(List.of(compiler, "-O2", "-pthread", "-o", program.toString(), source.toString()));
    return program;
  }

  /** Runs a command to its end, and returns what it printed. */
  static String run(List<String> command) throws IOException, InterruptedException {
    Process process = start(command);
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.waitFor() != 0) {
      throw new IOException(command + " failed with status " + process.exitValue() + ": " + output);
    }
    return output.strip();
  }

  static Process start(List<String> command) throws IOException {
    return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
  }

  /** Returns the command for a JVM with no option that changes its speed. */
  static List<String> java(Class<?> main, Object... arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    if (Runtime.version().feature() > 17) {
      command.add("--enable-native-access=ALL-UNNAMED");
    }
    // JVMs that start together may warn about a locked perf data file, by default among the
    // answers.
    command.addAll(List.of("-Xlog:disable", "-Xlog:all=warning:stderr"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Stream.of(arguments).map(String::valueOf).forEach(command::add);
    return command;
  }
}
