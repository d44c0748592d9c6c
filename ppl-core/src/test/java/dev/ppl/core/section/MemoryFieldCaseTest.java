package dev.ppl.core.section;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.Application;
import dev.ppl.LongArray;
import dev.ppl.Memory;
import dev.ppl.MemoryOptions;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class MemoryFieldCaseTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"native", "portable"})
  @EnabledOnOs(OS.LINUX)
  void smallFileSystemGivesClearErrorsAndNeverAFault(String platform) throws Exception {
    assumeTrue(
        new ProcessBuilder("sh", "-c", "unshare -Urm true").start().waitFor() == 0, "no unshare");
    // The second namespace gives up root's right to write to any file.
    String script =
        "mount -t tmpfs -o size=64m none \"$0\" && exec unshare --map-user=1 --map-group=1 \"$@\"";
    Path output = sandbox.directory().resolve("output");
    Process process =
        new ProcessBuilder(
                "unshare",
                "-Urm",
                "sh",
                "-c",
                script,
                directory.toString(),
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-Dppl.platform=" + platform,
                "-Dppl.dir=" + directory,
                "-cp",
                System.getProperty("java.class.path"),
                InContainer.class.getName())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(process.waitFor()).as(Files.readString(output)).isZero();
    } finally {
      process.destroyForcibly().waitFor();
    }
  }

  @Test
  void racingReaderGetsTheValueOrClosed() throws Exception {
    Application app = sandbox.open();
    for (int round = 0; round < 50; round++) {
      SharedMemory section = app.createSharedMemory("s", 8);
      section.setLong(0, 42);
      CountDownLatch reading = new CountDownLatch(1);
      Call<String> reader =
          Call.of(
              () -> {
                reading.countDown();
                return readWhile42(() -> section.getLong(0));
              });
      reading.await();
      section.close();
      assertThat(reader.result()).isEqualTo("CLOSED");
    }
  }

  @Test
  void optimizedLoopOverAnArrayStillGetsClosed() {
    Peer peer =
        sandbox.peer(MemoryFieldCaseTest::closeUnderALoop, "-XX:TieredStopAtLevel=4", "-Xbatch");
    peer.expect("CLOSED");
    peer.expect("CLOSED");
  }

  /** The first close leaves the section mapped, and the second takes it away. */
  private static void closeUnderALoop(Application app) throws Exception {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    for (SharedMemory section :
        List.of(app.createSharedMemory("s", 8), app.createSharedMemory("s", 8))) {
      LongArray longs = section.asLongs();
      longs.set(0, 42);
      Thread reader = new Thread(() -> Peer.say(readWhile42(() -> longs.get(0))));
      reader.start();
      // With -Xbatch a thread cannot run this long without having been compiled.
      Await.until(() -> threads.getThreadCpuTime(reader.getId()) > 150_000_000);
      section.close();
      reader.join();
    }
  }

  private static String readWhile42(LongSupplier read) {
    try {
      long value;
      do {
        value = read.getAsLong();
      } while (value == 42);
      return "read " + value;
    } catch (PplException failure) {
      return failure.status().name();
    }
  }

  @Test
  void bufferTakenEarlierSurvivesCloseAndCollection() {
    SharedMemory section = sandbox.open().createSharedMemory("s", 1 << 20);
    ByteBuffer buffer = section.slice(4096, 8192).asByteBuffer();
    section.close();
    section = null;
    System.gc();
    assertThat(buffer.putLong(8000, 42).getLong(8000)).isEqualTo(42);
  }

  @Test
  void processesAgreeAcrossTwoAndFourGibibytes() throws Exception {
    assumeTrue(directory.toFile().getUsableSpace() > 8L << 30, "needs 8 GiB of disk");
    assumeTrue(Platforms.current().name().equals("native"), "would write 5 GiB of zeroes");
    SharedMemory section =
        sandbox
            .open()
            .createSharedMemory(
                "big", 5L << 30, MemoryOptions.defaults().file(directory.resolve("big")));
    long[] edges = {1L << 31, 1L << 32, (5L << 30) - 64};
    LongArray longs = section.asLongs();
    for (long edge : edges) {
      longs.set(edge / 8 - 2, new long[] {1, 2, 3, edge});
    }
    Peer peer =
        sandbox.peer(
            joined -> {
              for (long edge : edges) {
                byte[] bytes = new byte[32];
                section.getBytes(edge - 16, bytes);
                section.setBytes(edge - 13, bytes);
                Peer.say(section.getLong(edge - 5) + " " + section.getLong(edge + 11));
                longs.set(edge / 8 + 3, 7);
                longs.getAndAdd(edge / 8 + 3, edge);
              }
            });
    for (long edge : edges) {
      peer.expect("2 " + edge);
    }
    peer.join();
    for (long edge : edges) {
      Memory around = section.slice(edge - 13, 32);
      long[] values = new long[4];
      around.asLongs().get(0, values);
      assertThat(values).containsExactly(1, 2, 3, edge);
      assertThat(around.asByteBuffer().getLong(24)).isEqualTo(edge);
      assertThat(longs.get(edge / 8 + 3)).isEqualTo(edge + 7);
    }
    assertFails(Status.LIMIT_EXCEEDED, section::asByteBuffer).hasMessageContaining("slice");
  }

  @Test
  void programThatDoesNotUseChronicleNeverLoadsIt() throws Exception {
    Path log = directory.resolve("classes");
    sandbox
        .peer(
            joined -> {
              joined.createSharedMemory("s", 8).asLongs().set(0, 1);
              joined.createMailbox("m", 4096).send(new byte[1]);
            },
            "-Xlog:class+load:file=" + log)
        .join();
    assertThat(Files.readString(log))
        .contains(Section.class.getName())
        .doesNotContain("net.openhft", "dev.ppl.chronicle");
  }
}
