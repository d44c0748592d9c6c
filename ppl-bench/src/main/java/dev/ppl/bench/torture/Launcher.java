package dev.ppl.bench.torture;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Native;
import dev.ppl.Ppl;
import dev.ppl.core.application.Folder;
import dev.ppl.shm.Platforms;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.Logger;

/** Starts workers cheaply, signals them, and sees to it that none is left. */
final class Launcher {
  private final Path directory;
  private final Path archive;
  private final String classPath = classPath();
  private final Consumer<String> onFailure;
  private final Set<TrialProcess> workers = new HashSet<>();

  /** Java cannot send SIGSTOP, and starting a command for each signal would be slow. */
  private final Process shell;

  private boolean closed;

  Launcher(Path directory, Consumer<String> onFailure) throws IOException {
    this.directory = directory;
    this.onFailure = onFailure;
    archive = directory.resolve("classes.jsa");
    shell = new ProcessBuilder("sh").redirectError(ProcessBuilder.Redirect.DISCARD).start();
  }

  /** Leaves out the benchmarks' jars, each of which would slow every start. */
  private static String classPath() {
    StringJoiner jars = new StringJoiner(File.pathSeparator);
    for (Class<?> part :
        List.of(
            TortureWorker.class,
            Ppl.class,
            Platforms.class,
            Folder.class,
            Native.class,
            Logger.class)) {
      URL location = part.getProtectionDomain().getCodeSource().getLocation();
      jars.add(Path.of(URI.create(location.toString())).toString());
    }
    return jars.toString();
  }

  /**
   * Warms up one worker on all trials that can run together, and saves its classes as a CDS archive
   * for later ones.
   */
  void archiveClasses() throws IOException, InterruptedException {
    TrialProcess first =
        start(
            "-XX:ArchiveClassesAtExit=" + archive,
            new Phase(
                0,
                false,
                Stream.of(TrialKind.values()).filter(kind -> !kind.runsAlone()).toList()));
    first.await();
    first.awaitExit();
  }

  TrialProcess start(Phase warmUpPhase) throws IOException {
    return start("-XX:SharedArchiveFile=" + archive, warmUpPhase);
  }

  private synchronized TrialProcess start(String archiveOption, Phase warmUpPhase)
      throws IOException {
    if (closed) {
      throw new IOException("the torture has ended");
    }
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(Platforms.childOptions());
    Collections.addAll(
        command,
        archiveOption,
        "-Xlog:disable",
        "-XX:TieredStopAtLevel=1",
        "-XX:CompileThresholdScaling=5",
        "-XX:+UseSerialGC",
        "-XX:-UsePerfData",
        // Without these two, some room is left in a heap that has just thrown OutOfMemoryError.
        "-XX:-UseTLAB",
        "-XX:MarkSweepAlwaysCompactCount=1",
        "-Xmx24m",
        "-cp",
        classPath,
        TortureWorker.class.getName(),
        directory.toString(),
        warmUpPhase.encode());
    TrialProcess worker = new TrialProcess(command, onFailure);
    workers.removeIf(earlier -> !earlier.isAlive() && earlier.output().isEmpty());
    workers.add(worker);
    worker.listen();
    return worker;
  }

  /** Returns once a signal such as STOP has been sent. */
  synchronized void signal(TrialProcess worker, String signal) throws IOException {
    if (worker.isAlive()) {
      shell
          .getOutputStream()
          .write(("kill -" + signal + " " + worker.pid() + "; echo\n").getBytes(UTF_8));
      shell.getOutputStream().flush();
      if (shell.getInputStream().read() < 0) {
        throw new IOException("the shell that sends the signals has ended");
      }
    }
  }

  /** Returns the workers that are alive or have printed something. */
  synchronized List<TrialProcess> workers() {
    return List.copyOf(workers);
  }

  /** Kills every worker, and starts no more. */
  synchronized void close() {
    closed = true;
    workers.forEach(TrialProcess::kill);
    shell.destroyForcibly().onExit().join();
    while (workers.stream().anyMatch(TrialProcess::isAlive)) {
      LockSupport.parkNanos(1_000_000);
    }
  }
}
