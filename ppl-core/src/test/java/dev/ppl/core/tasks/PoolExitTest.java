package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Job;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.Task;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of a pool when its own JVM ends. */
@Tag("slow")
class PoolExitTest extends PoolFixture {
  private final List<ProcessHandle> started = new ArrayList<>();

  @AfterEach
  void endTheProcesses() {
    started.forEach(ProcessHandle::destroyForcibly);
    started.clear();
  }

  /** A terminal and a service manager signal the workers too. */
  @ParameterizedTest
  @CsvSource({"TERM, 143", "INT, 130", "exit, 7"})
  void workersServeOnWhileALateHookDrainsThePool(String how, int status, @TempDir Path folder)
      throws Exception {
    Process program = start(Draining.class, folder);
    BufferedReader lines = program.inputReader();
    long worker = follow(lines.readLine());

    if (how.equals("exit")) {
      program.getOutputStream().close();
    } else {
      signal(how, program.pid());
      signal(how, worker);
    }
    assertThat(lines.readLine()).isEqualTo("hook");
    Thread.sleep(700); // longer than a signalled worker waits to learn why
    Files.createFile(folder.resolve("go"));

    assertThat(lines.lines()).containsExactly("running " + worker, "late " + worker);
    assertThat(program.waitFor()).isEqualTo(status);
    assertThat(isRunning(worker)).isFalse();
    try (Stream<Path> files = Files.walk(folder)) {
      assertThat(files.filter(Files::isRegularFile)).containsExactly(folder.resolve("go"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"TERM", "KILL"})
  void aBusyWorkerAndItsProgramsEndWithAJvmThatDoesNotDrain(String signal, @TempDir Path folder)
      throws Exception {
    Process program = start(Careless.class, folder);
    long worker = follow(program.inputReader().readLine());
    long grandchild = follow(program.inputReader().readLine());

    signal(signal, program.pid());

    await(() -> !program.isAlive() && !isRunning(worker) && !isRunning(grandchild));
  }

  private long follow(String pid) {
    started.add(ProcessHandle.of(Long.parseLong(pid)).orElseThrow());
    return Long.parseLong(pid);
  }

  private Process start(Class<?> main, Path folder) throws IOException {
    Process process =
        new ProcessBuilder(
                "env",
                "--default-signal=INT", // A shell has its background jobs ignore it.
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "--enable-native-access=ALL-UNNAMED",
                "-Dppl.dir=" + folder,
                "-Dppl.platform=" + System.getProperty("ppl.platform", "auto"),
                "-cp",
                System.getProperty("java.class.path"),
                main.getName(),
                folder.resolve("go").toString())
            .redirectError(ProcessBuilder.Redirect.appendTo(directory.resolve("errors").toFile()))
            .start();
    started.add(process.toHandle());
    return process;
  }

  /** Has a task running, and a hook that waits for a file before it finishes that and another. */
  static final class Draining {
    public static void main(String[] args) throws Exception {
      Path go = Path.of(args[0]);
      ProcessPool pool = Ppl.createPool(1);
      Task<Long> work =
          () -> {
            await(() -> Files.exists(go));
            return pid();
          };
      long worker = pool.call(PoolFixture::pid).get();
      Future<Long> running = pool.call(work);
      Job hook =
          () -> {
            System.out.println("hook");
            await(() -> Files.exists(go));
            Future<Long> late = pool.call(work);
            pool.close();
            System.out.println("running " + running.get());
            System.out.println("late " + late.get());
          };
      Runtime.getRuntime().addShutdownHook(new Thread(hook));
      System.out.println(worker);
      System.in.readAllBytes();
      System.exit(7);
    }
  }

  /** Has a task that starts a program and never ends. */
  static final class Careless {
    public static void main(String[] args) throws Exception {
      Ppl.createPool(1)
          .run(
              () -> {
                System.out.println(pid() + "\n" + startProgram());
                ignoreInterruptsForever();
              })
          .get();
    }
  }
}
