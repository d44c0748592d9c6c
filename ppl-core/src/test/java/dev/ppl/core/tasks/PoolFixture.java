package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.LongArray;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import java.io.IOException;
import java.nio.file.Path;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** A private application for each test class, and what the pool tests have in common. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class PoolFixture {
  Application application;
  Path directory;

  @BeforeAll
  void openApplication(@TempDir Path temporary) {
    directory = temporary;
    application = Ppl.open(ApplicationOptions.defaults().directory(directory));
  }

  @AfterAll
  void closeApplication() {
    try (Application closing = application) {
      assertThat(closing.participants()).as("participants left by the tests").hasSize(1);
    }
  }

  /** Returns zeroed counters that workers share. */
  LongArray counters(int count) {
    return application
        .createSharedMemory(UUID.randomUUID().toString(), (long) count * Long.BYTES)
        .asLongs();
  }

  /** Returns options that make workers start sooner on a busy machine. */
  static SpawnOptions light() {
    return SpawnOptions.defaults().jvmOptions("-XX:TieredStopAtLevel=1");
  }

  ProcessPool pool(int workers) {
    return application.createPool(workers, PoolOptions.defaults().spawn(light()));
  }

  static long pid() {
    return ProcessHandle.current().pid();
  }

  static void kill(long pid) {
    assertThat(ProcessHandle.of(pid).orElseThrow().destroyForcibly()).isTrue();
  }

  static void signal(String name, long pid) throws Exception {
    assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid).start().waitFor())
        .isZero();
  }

  static void await(Callable<Boolean> condition) throws Exception {
    long deadline = System.nanoTime() + SECONDS.toNanos(60);
    while (!condition.call()) {
      if (System.nanoTime() - deadline > 0) {
        throw new TimeoutException("the awaited state never came");
      }
      Thread.sleep(2);
    }
  }

  /**
   * Waits until a counter is not 0, and returns it. Reads atomically, to see another process's
   * write.
   */
  static long awaitSet(LongArray counters, int index) throws Exception {
    await(() -> counters.getAndAdd(index, 0) != 0);
    return counters.get(index);
  }

  static void sleepUntilInterrupted() throws InterruptedException {
    Thread.sleep(Long.MAX_VALUE);
  }

  static void ignoreInterruptsForever() {
    while (true) {
      Thread.interrupted();
      LockSupport.park();
    }
  }

  static Throwable failureOf(Future<?> future) {
    Throwable thrown = catchThrowable(future::get);
    assertThat(thrown).isInstanceOf(ExecutionException.class);
    return thrown.getCause();
  }

  static void assertStatus(Throwable failure, Status status, String... words) {
    assertThat(failure)
        .isInstanceOfSatisfying(
            PplException.class, e -> assertThat(e.status()).as(e.toString()).isEqualTo(status));
    for (String word : words) {
      assertThat(failure).hasMessageContaining(word);
    }
  }

  /** Returns the options for a pool of such workers. */
  static PoolOptions options() {
    return PoolOptions.defaults().spawn(light());
  }

  /** Unlike {@code isAlive}, does not count a zombie that has yet to be reaped. */
  static boolean isRunning(long pid) {
    return ProcessHandle.of(pid).flatMap(process -> process.info().command()).isPresent();
  }

  /** Starts a shell that starts a long sleep, and returns the PID of that grandchild. */
  static long startProgram() throws IOException {
    Process shell = new ProcessBuilder("sh", "-c", "sleep 100 & echo $!; wait").start();
    return Long.parseLong(shell.inputReader().readLine());
  }
}
