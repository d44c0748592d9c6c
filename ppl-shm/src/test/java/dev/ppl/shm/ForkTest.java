package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A child that native code forks inherits descriptors and mappings, but must not get a lock. */
class ForkTest extends BackEndCase {
  @Test
  void childrenNeitherDropTheirParentsLocksNorKeepThemAfterItsDeath() throws Exception {
    SharedFile file = open();
    FilePeer peer = peer();
    lockAndFork(peer, file);
    killAllButItsChildren(peer.process.toHandle());
    assertLocksAreFree(file);
  }

  @Test
  @Tag("slow")
  void childrenHideNoDeathInAnotherPidNamespace() throws Exception {
    assumeTrue(
        new ProcessBuilder("sh", "-c", "unshare -Urpf true").start().waitFor() == 0, "no unshare");
    SharedFile file = open();
    // The shell stays, because the end of a namespace's first process would kill the children.
    String script = "\"$@\"; exec sleep 600";
    List<String> launcher =
        List.of(
            "unshare",
            "-Urpf",
            "sh",
            "-c",
            script,
            "sh",
            FilePeer.java(),
            "-Dppl.platform=" + name);
    FilePeer peer = closeLater(new FilePeer(launcher, path()));
    lockAndFork(peer, file);
    killAllButItsChildren(peer.process.children().flatMap(ProcessHandle::children).findAny().get());
    assertLocksAreFree(file);
  }

  @Test
  @Tag("slow")
  void childThatIsForkedWhileALockIsBeingTakenDoesNotGetIt() throws Exception {
    SharedFile file = open();
    FilePeer peer = peer();
    assertThat(peer.ask("lock-among-forks 60")).isEqualTo("0");
    killAllButItsChildren(peer.process.toHandle());
    assertLocksAreFree(file);
  }

  private static void lockAndFork(FilePeer peer, SharedFile file) throws Exception {
    assertThat(peer.ask("get 0")).isEqualTo("0"); // It now has a mapping.
    assertThat(Long.parseLong(peer.ask("fork"))).isPositive();
    assertThat(peer.ask("lock-liveness 0") + peer.ask("lock-admission")).isEqualTo("truetrue");
    assertThat(Long.parseLong(peer.ask("fork"))).isPositive();
    assertThat(peer.ask("fork-and-reap")).isEqualTo("true");
    assertThat(file.isLivenessLocked(0, 1)).isTrue();
    assertThat(file.tryLockLiveness(0) || file.tryLockAdmission()).isFalse();
  }

  private void killAllButItsChildren(ProcessHandle parent) throws Exception {
    List<ProcessHandle> children = parent.children().toList();
    closeLater(() -> children.forEach(ProcessHandle::destroyForcibly));
    parent.destroyForcibly();
    waitUntil(() -> !parent.isAlive());
    assertThat(children).isNotEmpty().allMatch(ProcessHandle::isAlive);
  }

  private static void assertLocksAreFree(SharedFile file) throws Exception {
    assertThat(file.isLivenessLocked(0, 256)).as("liveness lock held").isFalse();
    assertThat(file.tryLockAdmission()).as("admission lock free").isTrue();
    assertThat(file.tryLockLiveness(0)).isTrue();
  }
}
