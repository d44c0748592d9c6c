package dev.ppl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Codec;
import dev.ppl.Mutex;
import dev.ppl.Ppl;
import dev.ppl.ReadWriteMutex;
import dev.ppl.Team;
import dev.ppl.core.store.ControlLayout;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InspectorTest {
  /** It differs between JDKs. Tests run on the main thread, as the programs do. */
  private static final long MAIN_THREAD = Thread.currentThread().getId();

  private CliFixture fixture;

  @BeforeEach
  void begin(@TempDir Path directory) {
    fixture = new CliFixture(directory);
  }

  @AfterEach
  void end() {
    fixture.close();
  }

  private void awaitShown(String... texts) throws Exception {
    fixture.await(() -> Arrays.stream(texts).allMatch(fixture.inspect("show").out()::contains));
  }

  private Process startWithEveryKind() throws Exception {
    Process process = fixture.start("every-kind");
    awaitShown("and 3 more", "quorum:");
    return process;
  }

  private Path controlFile() throws Exception {
    return Path.of(fixture.json("list").get(0).get("file").asText());
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "portable"})
  @Tag("slow")
  void hungApplicationShowsItsCycleItsShortBarrierAndWhoIsPaused(String backEnd) throws Exception {
    Process first = fixture.start("hang", "-Dppl.platform=" + backEnd);
    awaitShown("deadlock:", "quorum:");
    long child = fixture.json("show").at("/participants/1/pid").asLong();
    assertThat(first.children().map(ProcessHandle::pid)).contains(child);
    CliFixture.signal("STOP", child);
    awaitShown("paused:");

    assertThat(fixture.inspect("show", Programs.NAME).succeeded())
        .contains("application \"@shop\": 3 participants")
        .contains("waits for spin lock \"right\", held by participant 2 thread #" + MAIN_THREAD)
        .contains("waits for spin lock \"left\", held by participant 1 thread #" + MAIN_THREAD)
        .containsOnlyOnce("deadlock:")
        .contains("barrier \"done\" has 1 of its quorum of 3; not there: participants 1, 2")
        .containsPattern("\n  0 +PID " + first.pid() + " +running +waits at barrier \"done\"\n")
        .containsPattern("\n    1 +PID " + child + " +paused +waits at spin lock \"right\"\n");
    assertThat(fixture.inspect("show", child).succeeded()).contains("\"@shop\"");
  }

  @Test
  void teamShowsItsRanksAndForWhomAMemberWaits() throws Exception {
    ApplicationOptions options = ApplicationOptions.named("teams").directory(fixture.directory);
    try (Application first = Ppl.open(options);
        Application second = Ppl.open(options)) {
      FutureTask<Long> member =
          new FutureTask<>(() -> first.joinTeam("t", 2).allReduce(1, Team.Op.SUM));
      new Thread(member).start();
      awaitShown(
          "team \"t\": size 2, members 1, round 0\n    participant 0 waits for the team to form\n");
      Team team = second.joinTeam("t", 2);
      awaitShown(
          "participant 0 is rank 0\n    participant 1 is rank 1\n",
          "participant 0 is in allReduce(long, SUM) without rank 1\n",
          "waits at team \"t\"");
      assertThat(team.allReduce(2, Team.Op.SUM)).isEqualTo(member.get());
      assertThat(fixture.inspect("show").succeeded())
          .contains("members 2, round 1\n")
          .doesNotContain("waits at");
    }
  }

  @Test
  @SuppressWarnings({"LockNotBeforeTry", "WaitNotInLoop"}) // it makes a deadlock
  void mutexesAndMapsAreShownWithACycleThroughOneOfSeveralReaders() throws Exception {
    ExecutorService threads = Executors.newCachedThreadPool();
    try (Application application =
        Ppl.open(ApplicationOptions.named("locks").directory(fixture.directory))) {
      application.createMap("cache", Codec.utf8(), Codec.longs()).put("k", 1L);
      Mutex mutex = application.createMutex("m");
      ReadWriteMutex routes = application.createReadWriteMutex("routes");
      CountDownLatch writerWaits = new CountDownLatch(1);
      routes.readLock().lock();
      Future<?> unused =
          threads.submit(
              () -> {
                mutex.lock();
                mutex.condition("filled").awaitUninterruptibly();
              });
      awaitShown("waits for condition \"filled\"");
      unused =
          threads.submit(
              () -> {
                mutex.lock();
                writerWaits.await();
                routes.readLock().lock();
                return null;
              });
      awaitShown("mutex \"m\": held");
      unused =
          threads.submit(
              () -> {
                routes.readLock().lock();
                mutex.lock();
              });
      awaitShown("readers 2", " waits\n");
      unused = threads.submit(routes.writeLock()::lock);
      awaitShown("waits to write");
      assertThat(fixture.inspect("show").succeeded()).doesNotContain("deadlock");
      writerWaits.countDown();
      awaitShown("deadlock:");
      assertThat(fixture.inspect("show").succeeded().replaceAll("#\\d+", "#"))
          .contains("map \"cache\": entries 1, reserved ")
          .containsOnlyOnce("deadlock:")
          .contains("waits for mutex \"m\", held by participant 0 thread #")
          .contains("waits for read-write mutex \"routes\", behind participant 0 thread #")
          .contains("waits for read-write mutex \"routes\", held by participant 0 thread #");
    } finally {
      threads.shutdown(); // Closing has ended their waits.
    }
  }

  @Test
  @Tag("slow")
  void poolShowsEachWorkersTaskAndItsAgeTheBacklogAndTheRestarts() throws Exception {
    String task = "task " + Programs.frame("stuckPool", "pool.run(() -> released.decrement())");
    String loop = "loop " + Programs.frame("stuckPool", "only -> released.decrement()");
    fixture.start("stuck-pool");
    awaitShown(task, loop, "backlog 3");

    assertThat(fixture.inspect("show").succeeded())
        .contains(
            "pool 1 of participant 0: 2 workers, backlog 3, completed 1, failed 0, restarts 0")
        .containsPattern(
            "\n    worker [01] +participant [12] +running "
                + Pattern.quote(task)
                + " for \\d+\\.\\d s\n")
        .doesNotContain("ppl.pool");
    JsonNode before = fixture.json("show").at("/pools/0/workers/0");
    JsonNode after = fixture.json("show").at("/pools/0/workers/0");
    assertThat(after.get("taskMillis").asLong()).isGreaterThan(before.get("taskMillis").asLong());

    int index = before.get("participant").asInt();
    CliFixture.signal("KILL", fixture.json("show").at("/participants/" + index + "/pid").asLong());
    awaitShown(
        "backlog 0, completed 4, failed 1, restarts 1",
        "worker 0  participant 3  1 restart  idle\n");
  }

  @Test
  void cycleOfHeldSemaphoresIsADeadlockOnlyIfNobodyElseCouldIncrement() throws Exception {
    fixture.start("holds");
    fixture.await(
        () ->
            fixture
                    .inspect("show")
                    .out()
                    .lines()
                    .filter(line -> line.matches(".* thread #\\d+ waits"))
                    .count()
                == 4);

    assertThat(fixture.json("show").get("findings"))
        .singleElement()
        .extracting(finding -> finding.get("message").asText())
        .asString()
        .contains(
            "waits for semaphore \"1/0\", held by participant 0 thread #",
            "waits for semaphore \"1/1\"");
  }

  @Test
  void everyKindShowsItsStateItsHoldersAndItsWaiters() throws Exception {
    startWithEveryKind();
    String thread = "\n    participant 0 thread #";
    assertThat(fixture.inspect("show").succeeded().replaceAll("#\\d+|(?<=lock )\\d+", "#"))
        .contains("\"permits\": value 0, maximum 1" + thread + " holds" + thread + " waits\n")
        .contains("\"jobs\": items 1, claimed 1" + thread + " has claimed an item\n")
        .contains("\"idle\": items 0, claimed 0" + thread + " waits\n")
        .contains("posted 1, posts needed 2, waits needed 1, once each, openings 0" + thread)
        .contains("\"full\": capacity 1.0 KiB, messages 1\n")
        .contains("\"empty\": capacity 1.0 KiB, messages 0" + thread + " waits to receive\n")
        .contains("event \"triggered\": queued triggers 1\n")
        .contains("spin lock #: held" + thread + " holds\n")
        .contains("\"alone\": quorum 2, arrived 1, round 0\n    participant 0 waits\n")
        .contains("every participant is there already")
        .contains("section \"grid\": 2.0 KiB\n    participant 0 has it open\n")
        .contains("zone \"heap\": blocks 1, used 64 B")
        .contains("event \"a\\u001b[2J\\u000a\"")
        .doesNotContain("\033", "gone", "damage");
    assertThat(fixture.json("show").findValuesAsText("name")).contains(Programs.AWKWARD);
  }

  @Test
  @Tag("slow")
  void liveApplicationIsNeitherChangedNorCleanedAndDeadOneIsShownThenCleaned() throws Exception {
    Process process = startWithEveryKind();
    CliFixture.signal("STOP", process.pid());
    awaitShown("paused:");
    List<Path> files = fixture.files();
    byte[] before = Files.readAllBytes(controlFile());
    assertThat(fixture.inspect("list").succeeded()).containsPattern("@shop +live +1 .*MiB +\\d+");
    fixture.inspect("show").succeeded();
    assertThat(fixture.inspect("clean").succeeded()).startsWith("nothing to remove");
    assertThat(controlFile()).hasBinaryContent(before);

    fixture.killAll(process);
    assertThat(fixture.inspect("list").succeeded()).containsPattern("@shop +dead +0 ");
    assertThat(fixture.inspect("show").succeeded()).contains("dead", "\"jobs\": items 1");
    assertThat(fixture.files()).isEqualTo(files);
    assertThat(fixture.json("clean").get("removed"))
        .extracting(JsonNode::asText)
        .containsExactlyInAnyOrderElementsOf(files.stream().map(Path::toString).toList());
    assertThat(fixture.files()).isEmpty();
  }

  @Test
  @Tag("slow")
  void busyApplicationShowsNoDeadlock() throws Exception {
    fixture.start("churn");
    awaitShown("inner");
    for (int look = 0; look < 10; look++) {
      assertThat(fixture.inspect("show").succeeded()).contains("outer").doesNotContain("deadlock");
    }
  }

  @Test
  @Tag("slow")
  void watchRefreshesUntilTheApplicationEnds() throws Exception {
    fixture.start("wait");
    awaitShown("waits at event");
    StringWriter out = new StringWriter();
    String[] arguments = {"show", "--watch", "--interval=0.01", "--dir=" + fixture.directory};
    CompletableFuture<Integer> watch =
        CompletableFuture.supplyAsync(
            () -> Main.commandLine().setOut(new PrintWriter(out)).execute(arguments),
            work -> new Thread(work).start());
    fixture.await(() -> out.toString().lastIndexOf("application \"@shop\"") > 0);
    fixture.finish(fixture.start("visit"));
    assertThat(watch.get()).isZero();
    assertThat(out.toString()).endsWith("the application has ended\n");
  }

  @Test
  @Tag("slow")
  void damagedFilesGiveFindingsOrOneLineAndNeverACrashOrAHang() throws Exception {
    fixture.killAll(startWithEveryKind());
    Path control = controlFile();
    byte[] sound = Files.readAllBytes(control);
    int[] used =
        IntStream.range(ControlLayout.FIXED_FIELDS_END / 8, sound.length / 8)
            .map(word -> word * 8)
            .filter(at -> ByteBuffer.wrap(sound).getLong(at) != 0)
            .toArray();
    Random random = new Random(1);
    StringBuilder shown = new StringBuilder();
    for (int trial = 0; trial < 30; trial++) {
      ByteBuffer words = ByteBuffer.wrap(sound.clone()).order(ByteOrder.nativeOrder());
      for (int hit = 0; hit < 40; hit++) {
        long[] values = {
          random.nextLong(),
          -1,
          Long.MAX_VALUE,
          sound.length,
          used[random.nextInt(used.length)] & -64
        };
        words.putLong(used[random.nextInt(used.length)], values[random.nextInt(values.length)]);
      }
      Files.write(control, words.array());
      CliFixture.Result result = fixture.inspect("show", Programs.NAME);
      if (result.status() == 0) {
        shown.append(result.succeeded());
      } else {
        result.failed(1, "is not a sound control file");
      }
    }
    assertThat(shown).contains("damage: cannot read all of");

    for (int length : new int[] {0, 100, 5000, sound.length - 4096}) {
      Files.write(control, Arrays.copyOf(sound, length));
      fixture.inspect("show", Programs.NAME).failed(1, "is not a sound control file");
      assertThat(fixture.inspect("list").succeeded()).contains("(unreadable)");
    }

    for (Path file : fixture.files()) {
      Files.write(file, file.equals(control) ? sound : new byte[1]);
    }
    assertThat(fixture.inspect("show").succeeded()).contains("cannot read all of zone \"heap\"");
  }

  @Test
  void mistakesGetOneLineAndCreateNothing() {
    fixture.inspect("show", "no\nsuch").failed(1, "no application with the name or PID");
    fixture.inspect("show", "--interval=0").failed(2, "--interval");
    fixture.inspect("list", "--bogus").failed(2, "ppl list --help");
    CliFixture.ppl("list", "--dir", fixture.directory.resolve("x")).failed(1, "not a directory");
    assertThat(fixture.inspect("list", "--json").succeeded()).isEqualTo("[]\n");
    fixture.inspect("clean").succeeded();
    assertThat(fixture.directory).isEmptyDirectory();
    for (String verb : List.of("list", "show", "clean", "report")) {
      assertThat(CliFixture.ppl(verb, "--help").succeeded()).contains("ppl " + verb);
    }
  }
}
