package dev.ppl.bench.speed.work;

import dev.ppl.Application;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.SpawnOptions;
import dev.ppl.SpinLock;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Starting, killing and idling. These time their own part of an operation. */
public final class Processes {
  /** The sizes that tell an idle workload which JVM to look at. */
  public static final int BARE = 0;

  public static final int PARTICIPANT = 1;

  /** The size that gives spawned children an archive of their classes. */
  public static final int ARCHIVED = 1;

  /** Lets a new JVM's compiler go quiet, and a waiter fall asleep. */
  private static final long SETTLE_MILLIS = 300;

  private Processes() {}

  private static ProcessBuilder java(Class<?> main) {
    return new ProcessBuilder(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-cp",
        System.getProperty("java.class.path"),
        main.getName());
  }

  private static Participant spawn(Application application, Class<?> main, String... args)
      throws InterruptedException {
    return spawn(application, SpawnOptions.defaults().mainClass(main).args(args));
  }

  private static Participant spawn(Application application, SpawnOptions options)
      throws InterruptedException {
    Participant child = application.spawn(1, options).get(0);
    application.createBarrier("arrived", 2).await();
    return child;
  }

  private abstract static class Measuring implements Workload {
    final Application application;
    private double value;

    Measuring(Setup setup) {
      application = setup.application();
    }

    /** Returns the value of a round. */
    abstract double measure(long count) throws Exception;

    @Override
    public final void run(long count) throws Exception {
      value = measure(count);
    }

    @Override
    public final double value(double nanosPerOperation) {
      return value;
    }

    @Override
    public final boolean allocationCounts() {
      return false;
    }
  }

  private abstract static class Averaging extends Measuring {
    Averaging(Setup setup) {
      super(setup);
    }

    abstract long nanosOfOne() throws Exception;

    @Override
    final double measure(long times) throws Exception {
      double sum = 0;
      for (long i = 0; i < times; i++) {
        sum += (double) nanosOfOne();
      }
      return sum / (double) times;
    }
  }

  public static final class Spawn extends Averaging {
    private SpawnOptions options = SpawnOptions.defaults().mainClass(Children.Arrives.class);

    public Spawn(Setup setup) throws IOException, InterruptedException {
      super(setup);
      if (setup.size() == ARCHIVED) {
        Path archive = Files.createTempFile("ppl-bench", ".jsa");
        archive.toFile().deleteOnExit();
        SpawnOptions plain = options;
        options = plain.jvmOptions("-XX:ArchiveClassesAtExit=" + archive, "-Xlog:disable");
        nanosOfOne();
        // Java 25 would print a harmless error into the output that carries the results.
        options = plain.jvmOptions("-XX:SharedArchiveFile=" + archive, "-Xlog:cds=off");
      }
    }

    @Override
    long nanosOfOne() throws InterruptedException {
      long start = System.nanoTime();
      Participant child = spawn(application, options);
      long nanos = System.nanoTime() - start;
      Expect.equal(child.waitFor().status().orElse(-1), 0);
      return nanos;
    }
  }

  public static final class EmptyJvm extends Averaging {
    public EmptyJvm(Setup setup) {
      super(setup);
    }

    @Override
    long nanosOfOne() throws IOException, InterruptedException {
      long start = System.nanoTime();
      Expect.equal(java(Children.Empty.class).start().waitFor(), 0);
      return System.nanoTime() - start;
    }
  }

  /** The least that a pool of two can take: two JVMs at once that load JNA and exit. */
  public static final class TwoJvmsWithJna extends Averaging {
    public TwoJvmsWithJna(Setup setup) {
      super(setup);
    }

    @Override
    long nanosOfOne() throws IOException, InterruptedException {
      ProcessBuilder java = java(Children.LoadsJna.class);
      java.command().add(1, "--enable-native-access=ALL-UNNAMED");
      long start = System.nanoTime();
      for (Process jvm : List.of(java.start(), java.start())) {
        Expect.equal(jvm.waitFor(), 0);
      }
      return System.nanoTime() - start;
    }
  }

  /** Returns the time from a SIGKILL until the caller's wait for what the victim held is over. */
  private static long killDuring(Participant victim, Callable<?> wait) throws Exception {
    ProcessHandle process = ProcessHandle.of(victim.pid()).orElseThrow();
    CompletableFuture<Exit> exit = victim.onExit();
    CompletableFuture<Long> killed =
        CompletableFuture.supplyAsync(
            () -> {
              long now = System.nanoTime();
              process.destroyForcibly();
              return now;
            },
            CompletableFuture.delayedExecutor(SETTLE_MILLIS, TimeUnit.MILLISECONDS));
    wait.call();
    long nanos = System.nanoTime() - killed.get();
    exit.get();
    return nanos;
  }

  public static final class KillLockHolder extends Averaging {
    public KillLockHolder(Setup setup) {
      super(setup);
    }

    @Override
    long nanosOfOne() throws Exception {
      SpinLock lock = application.createSpinLock("lock");
      long nanos =
          killDuring(
              spawn(application, Children.HoldsLock.class),
              () -> lock.trySeize(Duration.ofDays(1)));
      lock.release();
      return nanos;
    }
  }

  public static final class KillFileLockHolder extends Averaging {
    public KillFileLockHolder(Setup setup) {
      super(setup);
    }

    @Override
    long nanosOfOne() throws Exception {
      Path path = Files.createTempFile("ppl-bench", ".lock");
      try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
        return killDuring(
            spawn(application, Children.HoldsFileLock.class, path.toString()),
            file.getChannel()::lock);
      } finally {
        Files.delete(path);
      }
    }
  }

  /** Looks through Linux's /proc at a JVM that sleeps, in the library or without it. */
  private abstract static class Idle extends Measuring {
    final Path process;

    Idle(Setup setup) throws IOException, InterruptedException {
      super(setup);
      long pid =
          setup.size() == PARTICIPANT
              ? spawn(application, Children.HoldsLock.class).pid()
              : java(Children.Sleeps.class).start().pid();
      Runtime.getRuntime().addShutdownHook(new Thread(application.createEvent("end")::trigger));
      process = Path.of("/proc", Long.toString(pid));
      Thread.sleep(SETTLE_MILLIS);
    }

    @Override
    public final long warmUp(long millis) {
      return 1;
    }
  }

  public static final class IdleCpu extends Idle {
    public IdleCpu(Setup setup) throws IOException, InterruptedException {
      super(setup);
    }

    @Override
    double measure(long millis) throws IOException, InterruptedException {
      long before = nanosOnCpu();
      Thread.sleep(millis);
      return 100.0 * (double) (nanosOnCpu() - before) / (1e6 * (double) millis);
    }

    private long nanosOnCpu() throws IOException {
      long nanos = 0;
      try (Stream<Path> threads = Files.list(process.resolve("task"))) {
        for (Path thread : threads.toList()) {
          nanos += Long.parseLong(Files.readString(thread.resolve("schedstat")).split(" ", -1)[0]);
        }
      }
      return nanos;
    }
  }

  public static final class IdleMemory extends Idle {
    public IdleMemory(Setup setup) throws IOException, InterruptedException {
      super(setup);
    }

    @Override
    double measure(long unused) throws IOException {
      String resident =
          Files.readAllLines(process.resolve("status")).stream()
              .filter(line -> line.startsWith("VmRSS:"))
              .findFirst()
              .orElseThrow();
      return Long.parseLong(resident.replaceAll("\\D", "")) / 1024.0;
    }
  }
}
