package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.shm.Platform.Access;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class LivenessTest extends BackEndCase {
  @Test
  void openersInOneJvmExcludeEachOther() throws IOException {
    SharedFile first = open();
    SharedFile second = open();
    assertThat(first.tryLockAdmission() && first.tryLockLiveness(32) && second.tryLockLiveness(96))
        .isTrue();
    assertThat(second.tryLockAdmission() || second.tryLockLiveness(32)).isFalse();
    assertThat(second.isLivenessLocked(0, 2) && first.isLivenessLocked(0, 4)).isTrue();
    assertThat(first.isLivenessLocked(0, 3) || second.isLivenessLocked(64, 100_000)).isFalse();
    first.unlockAdmission();
    first.unlockLiveness(32);
    assertThat(second.tryLockAdmission() && second.tryLockLiveness(32)).isTrue();
  }

  @Test
  void closingDropsItsOwnLocksDespiteAMappingAndNoOthers() throws IOException {
    SharedFile closing = open();
    Region region = closing.map(LENGTH);
    assertThat(
            closing.tryLockAdmission() && closing.tryLockLiveness(0) && open().tryLockLiveness(32))
        .isTrue();
    closing.close();
    FilePeer peer = peer();
    assertThat(peer.ask("is-live 0")).isEqualTo("false");
    assertThat(peer.ask("is-live 32")).isEqualTo("true");
    assertThat(peer.ask("lock-admission")).isEqualTo("true");
    region.retire();
  }

  @Test
  @Tag("slow")
  void nativeLocksAreReleasedWhileTheHeapIsFull() throws IOException {
    assumeTrue(name.equals("native"), "the JDK's locks need the heap");
    SharedFile file = open();
    for (int byClosing = 0; byClosing <= 1; byClosing++) {
      List<String> launcher = List.of(FilePeer.java(), "-Xmx16m", "-XX:+UseSerialGC");
      FilePeer peer = closeLater(new FilePeer(launcher, path()));
      assertThat(peer.ask("lock-liveness 4096") + peer.ask("lock-admission")).isEqualTo("truetrue");
      assertThat(peer.ask("unlock-on-full-heap " + byClosing)).isEqualTo("true");
      assertThat(file.isLivenessLocked(4096, 1)).isFalse();
      assertThat(file.tryLockAdmission()).isTrue();
      file.unlockAdmission();
    }
  }

  @Test
  @Tag("slow")
  void aMappingCollectedOnAFullHeapSparesTheReferenceHandler() throws IOException {
    assumeTrue(name.equals("portable"), "the native back end does its own unmapping");
    List<String> launcher =
        List.of(FilePeer.java(), "-Xmx16m", "-XX:+UseSerialGC", "-Dppl.platform=portable");
    assertThat(closeLater(new FilePeer(launcher, path())).ask("unmap-on-full-heap"))
        .isEqualTo("true");
  }

  @Test
  void anUnlockThatOverflowsTheStackCanBeRepeated() throws IOException {
    SharedFile file = open();
    FilePeer peer = peer();
    assertThat(peer.ask("lock-liveness 64") + peer.ask("lock-liveness 128")).isEqualTo("truetrue");
    assertThat(peer.ask("unlock-at-end-of-stack")).isEqualTo("true");
    assertThat(file.isLivenessLocked(128, 1)).isFalse();
  }

  @Test
  void pausedProcessKeepsItsLocksAndAKilledOneLosesThem() throws Exception {
    SharedFile file = open();
    FilePeer peer = peer();
    long pid = peer.process.pid();
    assertThat(peer.ask("lock-liveness 64") + peer.ask("lock-admission")).isEqualTo("truetrue");
    assertThat(platform().isPaused(pid)).isFalse();
    FilePeer.signal("STOP", pid);
    waitUntil(() -> platform().isPaused(pid));
    assertThat(open(path(), Access.READ).isLivenessLocked(0, 3)).isTrue();
    assertThat(file.tryLockLiveness(64) || file.tryLockAdmission()).isFalse();
    peer.close();
    assertThat(file.isLivenessLocked(0, 3)).isFalse();
    assertThat(file.tryLockLiveness(64) && file.tryLockAdmission()).isTrue();
  }

  @Test
  void livenessLockHoldsForBothBackEndsAfterItsHolderReadsTheFileButNotInACopy()
      throws IOException {
    SharedFile file = open();
    FilePeer peer = peer();
    assertThat(peer.ask("lock-liveness 0") + peer.ask("read")).isEqualTo("truetrue");
    Path copy = Files.copy(path(), directory.resolve("copy"));
    for (String prober : List.of("native", "portable")) {
      Platform other = Platforms.named(prober);
      assertThat(closeLater(other.open(path(), Access.READ)).isLivenessLocked(0, 1)).isTrue();
      assertThat(closeLater(other.open(copy, Access.READ)).isLivenessLocked(0, 1)).isFalse();
    }
    assertThat(file.tryLockLiveness(0)).isFalse();
  }

  @Test
  void zombieHoldsNoLivenessLock() throws Exception {
    SharedFile file = open();
    // The shell turns into a program that never reaps its child.
    String script = "exec 3<&0; \"$@\" <&3 & exec sleep 600";
    List<String> launcher =
        List.of("sh", "-c", script, "sh", FilePeer.java(), "-Dppl.platform=" + name);
    FilePeer peer = closeLater(new FilePeer(launcher, path()));
    long pid = Long.parseLong(peer.ask("pid"));
    assertThat(peer.ask("lock-liveness 0")).isEqualTo("true");
    FilePeer.signal("KILL", pid);
    waitUntil(() -> ProcessInfo.startTime(pid) == ProcessInfo.NONE);
    assertThat(ProcessInfo.read("/proc/" + pid + "/stat")).contains(") Z ");
    assertThat(file.isLivenessLocked(0, 1)).isFalse();
  }

  @Test
  void unrelatedProcessWithTheHoldersPidHoldsNoLivenessLock() throws IOException {
    SharedFile file = open();
    Region region = file.map(LENGTH);
    byte[] record = LivenessRecord.ofThisProcess((long) Files.getAttribute(path(), "unix:ino"));
    region.setBytes(0, record, 0, record.length);
    assertThat(file.isLivenessLocked(0, 1)).isTrue();
    long unrelatedPid = 1;
    assumeTrue(
        ProcessInfo.startTime(unrelatedPid)
            != ProcessInfo.startTime(ProcessHandle.current().pid()));
    ByteBuffer.wrap(record).putLong(0, unrelatedPid);
    region.setBytes(0, record, 0, record.length);
    assertThat(file.isLivenessLocked(0, 1)).isFalse();
  }

  @Test
  @Tag("slow")
  void livenessLockHoldsAcrossPidNamespaces() throws Exception {
    assumeTrue(
        new ProcessBuilder("sh", "-c", "unshare -Urpf true").start().waitFor() == 0, "no unshare");
    SharedFile file = open();
    List<String> launcher = List.of("unshare", "-Urpf", FilePeer.java(), "-Dppl.platform=" + name);
    FilePeer peer = closeLater(new FilePeer(launcher, path()));
    assertThat(peer.ask("pid") + peer.ask("lock-liveness 0")).isEqualTo("1true");
    assertThat(file.isLivenessLocked(0, 1)).isTrue();
    assertThat(peer.finish()).isEmpty();
    peer.process.waitFor();
    assertThat(file.isLivenessLocked(0, 1)).isFalse();
  }

  @Test
  @Tag("slow")
  void probersNeitherSeeEachOtherNorKeepALivenessLockFromBeingTaken() throws Exception {
    SharedFile file = open();
    SharedFile second = open();
    FilePeer peer = peer();
    assertThat(peer.ask("name")).isEqualTo(name);
    peer.tell("probe 1500");
    CompletableFuture<Integer> lockedProbes = new CompletableFuture<>();
    new Thread(
            () -> {
              try {
                lockedProbes.complete(FilePeer.countLockedProbes(second, 1500));
              } catch (IOException failure) {
                lockedProbes.completeExceptionally(failure);
              }
            })
        .start();
    assertThat(FilePeer.countLockedProbes(file, 1500) + lockedProbes.get()).isZero();
    assertThat(peer.answer()).isEqualTo("0");
    peer.tell("probe 100000");
    for (int i = 0; i < 200; i++) {
      assertThat(file.tryLockLiveness(32)).isTrue();
      file.unlockLiveness(32);
    }
  }

  @Test
  void watchNoticesAnEndOrAsksForPolling() throws Exception {
    ProcessWatch watch = closeLater(platform().newWatch());
    Process process = new ProcessBuilder("sleep", "600").start();
    long[] pids = {process.pid()};
    boolean watching;
    try {
      watching = watch.watch(pids);
    } finally {
      process.destroyForcibly();
    }
    assertThat(watching).isEqualTo(name.equals("native"));
    watch.await(watching ? Long.MAX_VALUE : 1000);
    process.waitFor();
    assertThat(watch.watch(pids)).isFalse();
  }

  @Test
  void wakeEndsOneAwaitAndIsHarmlessAfterClose() throws IOException {
    ProcessWatch watch = platform().newWatch();
    assertThat(watch.watch(new long[0])).isTrue();
    watch.wake();
    watch.wake();
    watch.await(Long.MAX_VALUE);
    long began = System.nanoTime();
    watch.await(20_000_000);
    assertThat(System.nanoTime() - began).isGreaterThanOrEqualTo(20_000_000);
    watch.close();
    watch.wake();
  }
}
