package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.util.concurrent.ForwardingExecutorService;
import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.IExecutorService;
import com.hazelcast.core.MemberLeftException;
import dev.ppl.LongArray;
import dev.ppl.MapOptions;
import dev.ppl.Parallel;
import dev.ppl.Result;
import dev.ppl.Status;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * Maps, loops and cases on a cluster: two member JVMs do the work, and this one is a lite member.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class HazelcastLoopsTest extends PoolFixture {
  private static final String LOOPBACK = "127.0.0.1";
  private static final int PARALLELISM = 4;

  private final List<Process> members = new ArrayList<>();
  private HazelcastInstance local;
  private Parallel cluster;

  @BeforeAll
  void startCluster() throws Exception {
    String name = UUID.randomUUID().toString();
    local = Hazelcast.newHazelcastInstance(config(name, List.of()).setLiteMember(true));
    String address = LOOPBACK + ":" + local.getCluster().getLocalMember().getAddress().getPort();
    for (int i = 0; i < 2; i++) {
      members.add(
          new ProcessBuilder(
                  Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                  "-XX:TieredStopAtLevel=1",
                  "-Xmx256m",
                  "-Dppl.dir=" + directory,
                  "-cp",
                  System.getProperty("java.class.path"),
                  Member.class.getName(),
                  name,
                  address)
              .redirectErrorStream(true)
              .redirectOutput(Redirect.appendTo(directory.resolve("members.log").toFile()))
              .start());
    }
    await(() -> local.getCluster().getMembers().size() == 3);
    cluster = Parallel.on(local.getExecutorService("loops"), PARALLELISM);
  }

  @AfterAll
  void stopCluster() throws InterruptedException {
    if (local != null) {
      local.getLifecycleService().terminate();
    }
    for (Process member : members) {
      member.destroyForcibly().waitFor();
    }
  }

  @Test
  void chunksRunOnBothMembersAndSumAsTheyDoOnOneThread() throws Exception {
    Set<Long> pids =
        cluster
            .loop(0, 64)
            .<Set<Long>>reduce(
                () -> Set.of(pid()),
                (set, i) -> set,
                (left, right) -> Set.copyOf(Stream.concat(left.stream(), right.stream()).toList()));
    assertThat(pids).containsExactlyInAnyOrder(members.get(0).pid(), members.get(1).pid());

    ExecutorService thread = Executors.newSingleThreadExecutor();
    try {
      assertThat(cluster.loop(1, 100_000).sum(i -> 1.0 / i))
          .isEqualTo(Parallel.on(thread, 1).loop(1, 100_000).sum(i -> 1.0 / i));
    } finally {
      thread.shutdown();
    }
  }

  @Test
  void aHitOrAFailureEndsAHugeLoop() throws Exception {
    assertThat(cluster.loop(0, 1L << 40).findAny(i -> i == 5_000_000)).hasValue(5_000_000);
    assertThatThrownBy(
            () ->
                cluster
                    .loop(0, 1L << 40)
                    .forEach(
                        i -> {
                          throw new IOException("remote");
                        }))
        .isInstanceOf(ExecutionException.class)
        .hasCauseInstanceOf(IOException.class);
  }

  @Test
  void aMapKeepsTheOrderAndATryMapGoesOnAfterAFailure() throws Exception {
    List<Integer> items = IntStream.range(0, 5000).boxed().toList();
    assertThat(cluster.map(items, item -> Optional.of(-item)))
        .isEqualTo(items.stream().map(item -> Optional.of(-item)).toList());

    assertThat(cluster.tryMap(Stream.of("1", "x", "3"), MapOptions.defaults(), Integer::valueOf))
        .map(
            result ->
                result.failure() == null ? (Object) result.value() : result.failure().getClass())
        .containsExactly(1, NumberFormatException.class, 3);
  }

  /**
   * Six jobs share the one death, and each has work on the victim then. Hazelcast's executor runs
   * that again by itself; one that names the member for each task loses it.
   */
  @Test
  @Order(Integer.MAX_VALUE)
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true") // Hazelcast takes 10 s
  void aKilledMemberCostsNothingIfItsWorkIsRerunAndElseOnlyThatWork() throws Exception {
    long victim = members.get(0).pid();
    Path stuck = Files.createDirectory(directory.resolve("stuck"));
    Parallel losing =
        Parallel.on(toEachMemberInTurn(local.getExecutorService("losing")), PARALLELISM);
    ExecutorService callers = Executors.newCachedThreadPool();
    try {
      var sum = callers.submit(() -> sum(cluster, 0, victim, stuck.resolve("1")));
      var map = callers.submit(() -> map(cluster, 0, victim, stuck.resolve("2")));
      var retriedSum = callers.submit(() -> sum(losing, 1, victim, stuck.resolve("3")));
      var retriedMap = callers.submit(() -> map(losing, 1, victim, stuck.resolve("4")));
      var lostSum = callers.submit(() -> sum(losing, 0, victim, stuck.resolve("5")));
      var lostMap = callers.submit(() -> map(losing, 0, victim, stuck.resolve("6")));
      await(() -> stuck.toFile().list().length == 6);

      kill(victim);

      assertThat(sum.get()).isEqualTo(retriedSum.get()).isEqualTo(99 * 100 / 2);
      assertThat(map.get())
          .isEqualTo(retriedMap.get())
          .isEqualTo(LongStream.range(0, 100).mapToObj(i -> new Result<>(i, i, null)).toList());
      assertThat(failureOf(lostSum)).hasCauseInstanceOf(MemberLeftException.class);
      assertThat(lostMap.get())
          .hasSize(100)
          .filteredOn(result -> !result.item().equals(result.value()))
          .hasSizeBetween(2, 2 * PARALLELISM)
          .allMatch(result -> result.failure() != null);
    } finally {
      callers.shutdownNow();
    }
  }

  private static double sum(Parallel parallel, int retries, long victim, Path file)
      throws Exception {
    return parallel.loop(0, 100).retries(retries).sum(i -> stickOn(victim, file, i));
  }

  private static List<Result<Long, Long>> map(
      Parallel parallel, int retries, long victim, Path file) {
    MapOptions pairs = MapOptions.defaults().chunk(2).retries(retries);
    return parallel
        .<Long, Long>tryMap(LongStream.range(0, 100).boxed(), pairs, i -> stickOn(victim, file, i))
        .toList();
  }

  /** Returns the number, except on the victim, where it makes a file and stays. */
  private static long stickOn(long victim, Path file, long number)
      throws IOException, InterruptedException {
    if (pid() == victim) {
      Files.writeString(file, "");
      sleepUntilInterrupted();
    }
    return number;
  }

  private ExecutorService toEachMemberInTurn(IExecutorService executor) {
    AtomicInteger turn = new AtomicInteger();
    return new ForwardingExecutorService() {
      @Override
      protected ExecutorService delegate() {
        return executor;
      }

      @Override
      public <T> Future<T> submit(Callable<T> task) {
        var others =
            local.getCluster().getMembers().stream()
                .filter(member -> !member.localMember())
                .toList();
        return executor.submitToMember(task, others.get(turn.getAndIncrement() % others.size()));
      }
    };
  }

  @Test
  void casesKeepTheirOrder() throws Exception {
    String file = directory.resolve("cases.txt").toString();
    cluster
        .cases()
        .add(
            "second",
            () -> Files.writeString(Path.of(file), Files.readString(Path.of(file)) + "2"),
            "first")
        .add("first", () -> Files.writeString(Path.of(file), "1"))
        .run();
    assertThat(Path.of(file)).hasContent("12");
  }

  @Test
  void aSharedHandleIsToldThatItCannotLeave() {
    LongArray shared = counters(1);
    assertStatus(
        catchThrowable(() -> cluster.loop(0, 1).forEach(i -> shared.set(0, 1))).getCause(),
        Status.NO_SUCH_APPLICATION,
        "do not leave their machine");
  }

  @Test
  void aCaptureThatCannotBeSerializedIsNamed() {
    Thread capture = Thread.currentThread();
    assertStatus(
        catchThrowable(() -> cluster.loop(0, 1).findAny(i -> capture.isAlive())).getCause(),
        Status.NOT_SERIALIZABLE,
        "java.lang.Thread");
  }

  /**
   * Hazelcast makes a connection only to the given members, and listens on a free loopback port.
   */
  private static Config config(String name, List<String> known) {
    Config config =
        new Config()
            .setClusterName(name)
            .setProperty("hazelcast.phone.home.enabled", "false")
            .setProperty("hazelcast.socket.bind.any", "false")
            .setProperty("hazelcast.logging.type", "none")
            .setProperty("hazelcast.wait.seconds.before.join", "0")
            .setProperty("hazelcast.partition.count", "16");
    config.getExecutorConfig("default").setPoolSize(6 * PARALLELISM); // for jobs that get stuck
    NetworkConfig network = config.getNetworkConfig().setPort(0).setPortAutoIncrement(false);
    network.getInterfaces().setEnabled(true).addInterface(LOOPBACK);
    JoinConfig join = network.getJoin();
    join.getMulticastConfig().setEnabled(false);
    join.getAutoDetectionConfig().setEnabled(false);
    join.getTcpIpConfig().setEnabled(true).setMembers(known);
    return config;
  }

  /** A member that lives until its standard input ends, and so never outlives the test. */
  static final class Member {
    public static void main(String[] args) throws IOException {
      Hazelcast.newHazelcastInstance(config(args[0], List.of(args[1])));
      System.in.readAllBytes();
      Runtime.getRuntime().halt(0);
    }
  }
}
