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
import org.slf4j.Logger;

/** Starts workers cheaply, signals them, and sees to it that none is left. */
final class Launcher {
  private final Path directory;
  private final Path archive;
  private final String classPath = classPath();
  private final Consumer<String> onFailure;
  private final Set<Victim> victims = new HashSet<>();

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

  /** Has one worker rehearse everything, and keeps its classes for all later ones. */
  void archiveClasses() throws IOException, InterruptedException {
    Victim model =
        start(
            "-XX:ArchiveClassesAtExit=" + archive, new Phase(0, false, List.of(Subject.values())));
    model.await();
    model.dismiss();
  }

  Victim start(Phase rehearsal) throws IOException {
    return start("-XX:SharedArchiveFile=" + archive, rehearsal);
  }

  private synchronized Victim start(String archiveOption, Phase rehearsal) throws IOException {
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
        "-Xmx64m",
        "-cp",
        classPath,
        TortureWorker.class.getName(),
        directory.toString(),
        rehearsal.encode());
    Victim victim = new Victim(command, onFailure);
    victims.removeIf(earlier -> !earlier.isAlive() && earlier.output().isEmpty());
    victims.add(victim);
    victim.listen();
    return victim;
  }

  /** Returns once a signal such as STOP has been sent. */
  synchronized void signal(Victim victim, String signal) throws IOException {
    if (victim.isAlive()) {
      shell
          .getOutputStream()
          .write(("kill -" + signal + " " + victim.pid() + "; echo\n").getBytes(UTF_8));
      shell.getOutputStream().flush();
      if (shell.getInputStream().read() < 0) {
        throw new IOException("the shell that sends the signals has ended");
      }
    }
  }

  /** Returns the workers that live or have said something. */
  synchronized List<Victim> victims() {
    return List.copyOf(victims);
  }

  /** Kills every worker, and starts no more. */
  synchronized void close() {
    closed = true;
    victims.forEach(Victim::kill);
    shell.destroyForcibly().onExit().join();
    while (victims.stream().anyMatch(Victim::isAlive)) {
      LockSupport.parkNanos(1_000_000);
    }
  }
}
