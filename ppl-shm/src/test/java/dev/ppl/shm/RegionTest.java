package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.shm.Platform.Access;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.nio.ReadOnlyBufferException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RegionTest extends BackEndCase {
  @Test
  void processesAgreeOnValuesPastFourGibibytes() throws IOException {
    long length = 5L << 30;
    try (RandomAccessFile sparse = new RandomAccessFile(path().toFile(), "rw")) {
      sparse.setLength(length);
    }
    SharedFile file = open(path(), Access.WRITE);
    Region region = file.map(length);
    for (long edge : new long[] {1L << 31, 1L << 32}) {
      file.reserve(edge - 4096, 8192);
    }
    file.close();
    FilePeer peer = peer();
    for (long edge : new long[] {1L << 31, 1L << 32}) {
      byte[] bytes = new byte[64];
      Arrays.fill(bytes, (byte) 1);
      region.setBytes(edge - 32, bytes, 0, bytes.length);
      assertThat(region.compareAndSetLong(edge + 8, 0x0101010101010101L, edge)).isTrue();
      region.flush(edge - 32, 64);
      assertThat(peer.ask("get " + (edge - 3))).isEqualTo(Long.toString(0x0101010101010101L));
      assertThat(peer.ask("get " + (edge + 8))).isEqualTo(Long.toString(edge));
      assertThat(region.view(edge + 16 - Integer.MAX_VALUE, Integer.MAX_VALUE))
          .matches(view -> view.getLong(Integer.MAX_VALUE - 8) == edge);
    }
    region.retire();
  }

  @Test
  void aShortCopyStaysWithinBothTheRegionAndTheArray() throws IOException {
    Region region = open().map(LENGTH);
    byte[] bytes = {1, 2, 3, 4, 5};
    region.setBytes(LENGTH - 3, ByteBuffer.wrap(bytes, 1, 4).slice(), 1, 3);
    byte[] read = new byte[5];
    region.getBytes(LENGTH - 3, read, 2, 3);
    assertThat(read).containsExactly(0, 0, 3, 4, 5);

    long[][] outside = {{LENGTH - 2, 0}, {-1, 0}, {1L << 32, 0}, {0, 3}, {0, -1}};
    for (long[] range : outside) {
      assertThatThrownBy(() -> region.setBytes(range[0], bytes, (int) range[1], 3))
          .isInstanceOf(IndexOutOfBoundsException.class);
      assertThatThrownBy(() -> region.getBytes(range[0], read, (int) range[1], 3))
          .isInstanceOf(IndexOutOfBoundsException.class);
    }
  }

  @Test
  void mappingLongerThanTheFileSeesItGrow() throws IOException {
    SharedFile file = open();
    Region region = file.map(1 << 20);
    file.reserve(1 << 19, 8);
    region.setLong(1 << 19, 42);
    Region reader = open(path(), Access.READ).map(1 << 21);
    assertThat(reader.getLongVolatile(1 << 19)).isEqualTo(42);
    assertThatThrownBy(() -> reader.setLong(0, 1)).isInstanceOf(ReadOnlyBufferException.class);
  }

  @Test
  void uncheckedAccessorsReachTheSameWordsAndRespectObserversAndReadOnlyMappings()
      throws IOException {
    Region region = open().map(LENGTH);
    List<Long> observed = new ArrayList<>();
    Region observer =
        new Region(region) {
          @Override
          public void setLong(long offset, long value) {
            observed.add(value);
          }

          @Override
          public void setLongRelease(long offset, long value) {
            observed.add(value);
          }
        };
    Region reader = open(path(), Access.READ).map(LENGTH);

    region.setLongUnchecked(0, 1);
    region.setLongReleaseUnchecked(LENGTH - 8, 2);
    observer.setLongUnchecked(0, 3);
    observer.setLongReleaseUnchecked(0, 4);

    for (Region each : List.of(region, observer, reader)) {
      assertThat(each.getLongUnchecked(0)).isEqualTo(each.getLong(0)).isEqualTo(1);
      assertThat(each.getLongUnchecked(LENGTH - 8)).isEqualTo(2);
    }
    assertThat(observed).containsExactly(3L, 4L);
    assertThatThrownBy(() -> reader.setLongUnchecked(0, 5))
        .isInstanceOf(ReadOnlyBufferException.class);
  }

  @Test
  void addressIsThatOfTheFirstByte() throws IOException {
    Region region = open().map(LENGTH);
    region.setByte(0, (byte) 42);
    assertThat(mappingAt(region.address())).endsWith(path().toString());
    assertThat(Syscall.bufferAt(region.address(), 1).get(0)).isEqualTo((byte) 42);
    region.retire();
  }

  @Test
  void viewOfARetiredRegionIsSafeAndItsAddressesGoBackAfterIt() throws Exception {
    Region region = open().map(LENGTH);
    long address = region.address();
    ByteBuffer bytes = region.view(8, 64);
    LongBuffer[] view = {bytes.asLongBuffer()};
    region.retire();
    region.retire();
    assertThat(mappingAt(address).endsWith(path().toString())).isEqualTo(name.equals("portable"));
    region = null;
    bytes = null;
    long unretired = open().map(LENGTH).address();
    waitUntil(
        () -> {
          System.gc();
          return !mappingAt(unretired).endsWith(path().toString());
        });
    assertThat(view[0].put(1, 42).get(1)).isEqualTo(42);
  }

  private static String mappingAt(long address) throws IOException {
    try (Stream<String> lines = Files.lines(Path.of("/proc/self/maps"))) {
      return lines.filter(line -> line.startsWith(Long.toHexString(address))).findAny().orElse("");
    }
  }

  @Test
  void noWakeIsLostBetweenProcesses() throws IOException {
    Region region = open().map(LENGTH);
    FilePeer peer = peer();
    peer.tell("echo 200");
    for (int turn = 1; turn < 400; turn += 2) {
      region.setIntVolatile(0, turn);
      region.wake(0, 1);
      FilePeer.sleepUntil(region, turn + 1);
    }
    assertThat(peer.answer()).isEqualTo("200");
  }

  @Test
  void sleepLastsItsTimeUnlessTheWordDiffers() throws IOException {
    Region region = open().map(LENGTH);
    region.sleep(0, 1, 1, Long.MAX_VALUE);
    region.sleep(0, 0, 1, -1);
    long began = System.nanoTime();
    region.sleep(0, 0, 1, 20_000_000);
    assertThat(System.nanoTime() - began).isGreaterThanOrEqualTo(20_000_000);
  }

  @Test
  void interruptEndsASleepWheneverItComesAndStaysSet() throws Exception {
    Region region = open().map(LENGTH);
    int rounds = 200;
    Thread sleeper =
        new Thread(
            () -> {
              for (int i = 1; i <= rounds; i++) {
                while (!Thread.interrupted()) {
                  region.sleep(0, region.getIntVolatile(0), 1, Long.MAX_VALUE);
                }
                region.setIntVolatile(4, i);
                region.wake(4, 1);
              }
            });
    sleeper.start();
    for (int i = 0; i < rounds; i++) {
      sleeper.interrupt();
      while (region.getIntVolatile(4) == i) {
        region.sleep(4, i, 1, Long.MAX_VALUE);
      }
    }
    sleeper.join();
    assertThat(region.getIntVolatile(4)).isEqualTo(rounds);
  }

  /** Returns once a new thread is in a sleep with no time limit. */
  private static FutureTask<?> startLongSleep(Region region) throws Exception {
    FutureTask<?> sleep = new FutureTask<>(() -> region.sleep(0, 0, 4, Long.MAX_VALUE), null);
    Thread sleeper = new Thread(sleep);
    sleeper.start();
    waitUntil(
        () ->
            Arrays.toString(sleeper.getStackTrace())
                .matches(
                    ".*(Syscall.syscall|PreparedCall.call|parkNanos[^,]*, [^,]*WordPoller.park).*"));
    return sleep;
  }

  /** They are more than the frames of a PreparedCall, which leaves none for the wake-up. */
  @Test
  void oneWakeUpEndsAHundredSleeps() throws Exception {
    assumeTrue(platform() instanceof LinuxPlatform); // A portable sleep soon ends by itself.
    Region region = open().map(LENGTH);
    List<FutureTask<?>> sleeps = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      sleeps.add(startLongSleep(region));
    }
    assertThat(sleeps).noneMatch(FutureTask::isDone);
    region.setIntVolatile(0, 1);
    region.wake(0, 4);
    for (FutureTask<?> sleep : sleeps) {
      sleep.get();
    }
  }

  @Test
  void retiringEndsEverySleep() throws Exception {
    Region region = open().map(LENGTH);
    FutureTask<?> sleep = startLongSleep(region);
    region.retire();
    assertThat(sleep.get()).isNull();
  }

  @Test
  void aThreadThatParksJustAfterARetirementDoesNotStay() throws IOException {
    WordPoller poller = new WordPoller();
    poller.close();
    Region region = open().map(LENGTH);
    assertTimeoutPreemptively(
        Duration.ofSeconds(30), () -> poller.park(region, 0, 0, Long.MAX_VALUE));
  }

  @Test
  void sleepAndWakeAllocateNothingBesideALongSleep() throws Exception {
    Region region = open().map(LENGTH);
    FutureTask<?> longSleep = startLongSleep(region);
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long allocated = 0;
    for (int pass = 0; pass < 2; pass++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 1000; i++) {
        region.sleep(4096, 0, 1, 1);
        region.wake(4096, 1);
      }
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
    }
    region.retire();
    longSleep.get();
    assertThat(allocated).isLessThan(4000);
  }
}
