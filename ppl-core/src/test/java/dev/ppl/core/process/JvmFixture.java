package dev.ppl.core.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.SpawnOptions;
import dev.ppl.core.testing.NeededFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** A private folder in which a test runs {@link ScriptedProgram}s and reads what they all print. */
final class JvmFixture implements AutoCloseable {
  static final String JAVA = Path.of(System.getProperty("java.home"), "bin/java").toString();
  static final String CLASS_PATH = System.getProperty("java.class.path");

  private static final List<String> QUICK_START =
      List.of("-XX:TieredStopAtLevel=1", "-XX:-UsePerfData");

  private final Path folder;
  private final List<ProcessHandle> started = new ArrayList<>();
  private final List<Application> opened = new ArrayList<>();

  JvmFixture(Path folder) throws IOException {
    this.folder = folder;
    Files.createDirectories(shared());
    Files.createFile(output());
  }

  Path shared() {
    return folder.resolve("shared");
  }

  Path output() {
    return folder.resolve("output.txt");
  }

  /** Makes the test's own JVM a participant. */
  Application open(ApplicationOptions options) {
    Application application = Ppl.open(options.directory(shared()));
    opened.add(application);
    return application;
  }

  /** Returns the options for a child of the test's own JVM. */
  SpawnOptions scripted(String script) {
    return child(ScriptedProgram.class).args(script.split(" "));
  }

  SpawnOptions child(Class<?> main) {
    return SpawnOptions.defaults()
        .mainClass(main)
        .jvmOptions(QUICK_START.toArray(String[]::new))
        .jvmOptions("-Dppl.dir=" + shared())
        .output(output());
  }

  Participant spawn(Application parent, String script) throws InterruptedException {
    return parent.spawn(1, scripted(script)).get(0);
  }

  /** Starts a scripted program that nobody spawned, under the commands in {@code wrapper}. */
  Process start(String script, String... wrapper) throws IOException {
    List<String> command = new ArrayList<>(List.of(wrapper));
    command.addAll(java("-cp", CLASS_PATH, ScriptedProgram.class.getName()));
    command.addAll(List.of(script.split(" ")));
    return start(new ProcessBuilder(command));
  }

  Process start(ProcessBuilder builder) throws IOException {
    builder.redirectErrorStream(true).redirectOutput(Redirect.appendTo(output().toFile()));
    Process process = builder.start();
    started.add(process.toHandle());
    return process;
  }

  /** Returns the command of a JVM that keeps its application here. */
  List<String> java(String... words) {
    List<String> command = new ArrayList<>(List.of(JAVA, "-Dppl.dir=" + shared()));
    command.addAll(QUICK_START);
    command.add("-Dppl.platform=" + System.getProperty("ppl.platform", "auto"));
    if (Runtime.version().feature() >= 22) {
      command.add("--enable-native-access=ALL-UNNAMED");
    }
    command.addAll(List.of(words));
    return command;
  }

  /** Releases the programs that wait at the step {@code await name}. */
  void cue(String name) throws IOException {
    Files.createFile(folder.resolve(name));
  }

  List<String> lines() {
    try {
      return new String(Files.readAllBytes(output()), UTF_8).lines().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for a line that starts with {@code start}, and returns the rest of it. */
  String awaitLine(String start) throws InterruptedException {
    await(start, () -> lines().stream().anyMatch(line -> line.startsWith(start)));
    String found = lines().stream().filter(line -> line.startsWith(start)).findFirst().get();
    return found.substring(start.length()).trim();
  }

  long pid(String name) throws InterruptedException {
    return Long.parseLong(awaitLine(name + " pid "));
  }

  /** Waits until a program has reached a step at which it stays, and returns its PID. */
  long ready(String name) throws InterruptedException {
    awaitLine(name + " ready");
    return pid(name);
  }

  void awaitEnd(long pid) throws InterruptedException {
    await("the end of process " + pid, () -> !isRunning(pid));
  }

  void await(String what, BooleanSupplier condition) throws InterruptedException {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(60)) {
        throw new AssertionError("timed out waiting for " + what + " after " + lines());
      }
      Thread.sleep(10);
    }
  }

  List<Path> sharedFiles() throws IOException {
    return NeededFiles.among(filesOnDisk());
  }

  List<Path> filesOnDisk() throws IOException {
    try (Stream<Path> files = Files.walk(shared())) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  static boolean isRunning(long pid) {
    return !"ZX".contains(state(pid));
  }

  /** Returns the kernel's letter for a process's state; X if there is no such process. */
  static String state(long pid) {
    try {
      String stat = Files.readString(Path.of("/proc/" + pid + "/stat"));
      return stat.substring(stat.lastIndexOf(") ") + 2).substring(0, 1);
    } catch (IOException gone) {
      return "X";
    }
  }

  static void signal(String signal, long pid) throws IOException, InterruptedException {
    String command = "kill -s " + signal + " -- " + pid;
    assertThat(new ProcessBuilder("bash", "-c", command).start().waitFor()).isZero();
  }

  /** Skips the test unless a command, such as one that makes a namespace, succeeds here. */
  static void assumeWorks(String... command) throws InterruptedException {
    boolean works;
    try {
      works = new ProcessBuilder(command).start().waitFor() == 0;
    } catch (IOException missing) {
      works = false;
    }
    assumeTrue(works, String.join(" ", command) + " does not work here");
  }

  private boolean writesHere(ProcessHandle process) {
    try {
      return Files.isSameFile(Path.of("/proc/" + process.pid() + "/fd/1"), output());
    } catch (IOException goneOrNotOurs) {
      return false;
    }
  }

  @Override
  public void close() {
    for (Application application : opened) {
      application.close();
    }
    // Orphans are no longer our descendants, but each has printed its PID.
    Stream<ProcessHandle> named =
        lines().stream()
            .filter(line -> line.matches("\\w+ pid \\d+"))
            .flatMap(line -> ProcessHandle.of(Long.parseLong(line.replaceAll(".* ", ""))).stream());
    Stream.concat(named, ProcessHandle.current().descendants())
        .filter(this::writesHere)
        .forEach(started::add);
    started.forEach(ProcessHandle::destroyForcibly);
    for (ProcessHandle process : started) {
      while (process.isAlive() && isRunning(process.pid())) {
        LockSupport.parkNanos(1_000_000);
      }
    }
  }
}
