package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import dev.ppl.LongArray;
import dev.ppl.Parallel;
import dev.ppl.Status;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Loops and cases on a cluster: two member JVMs do the work, and this one is a lite member. */
@Tag("slow")
class HazelcastLoopsTest extends PoolFixture {
  private static final String LOOPBACK = "127.0.0.1";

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
    cluster = Parallel.on(local.getExecutorService("loops"), 4);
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
