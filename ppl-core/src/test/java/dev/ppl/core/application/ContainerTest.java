package dev.ppl.core.application;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.SpinLock;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class ContainerTest {
  /** A PID namespace whose first process dies with the command that the test kills. */
  private static final List<String> CONTAINER =
      List.of("unshare", "--map-current-user", "--pid", "--fork", "--kill-child", "--mount-proc");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @BeforeEach
  void needsNamespaces() throws Exception {
    String probe = String.join(" ", CONTAINER) + " true";
    assumeTrue(new ProcessBuilder("sh", "-c", probe).start().waitFor() == 0, "no PID namespaces");
  }

  @Test
  void twoParticipantsThatAreEachPidOneExcludeAndRecoverEachOther() throws Exception {
    Peer holder =
        sandbox.peerUnder(
            CONTAINER,
            joined -> {
              joined.createSpinLock("l").seize();
              Peer.say("holding as PID " + ProcessHandle.current().pid());
              Peer.awaitCue();
            });
    holder.expect("holding as PID 1");
    Peer nextHolder =
        sandbox.peerUnder(
            CONTAINER,
            joined -> {
              SpinLock lock = joined.createSpinLock("l");
              Peer.say(
                  "PID "
                      + ProcessHandle.current().pid()
                      + " got it: "
                      + lock.trySeize(Duration.ofMillis(200))
                      + ", "
                      + joined.abnormalExit().occurred());
              lock.seize();
              Peer.say(lock.wasAbandoned() + " " + joined.abnormalExit().await().cause());
            });
    nextHolder.expect("PID 1 got it: false, false");
    holder.kill();
    nextHolder.expect("true KILLED");
    nextHolder.join();
    assertThat(sandbox.files()).isEmpty();
  }

  @Test
  void anOrdinaryUserWithAStrictUmaskFormsAndRemovesAnApplication() throws Exception {
    List<String> ordinary =
        List.of(
            "unshare",
            "--map-user=1000",
            "--map-group=1000",
            "sh",
            "-c",
            "umask 0277 && exec \"$@\"",
            "sh");
    Peer peer =
        sandbox.peerUnder(
            ordinary,
            joined -> {
              joined.createSharedMemory("s", 4096).setLong(0, 7);
              Peer.say(
                  joined.createSharedMemory("s", 0).getLong(0) + " " + Platforms.current().name());
              Peer.awaitCue();
            });
    peer.expect("7 " + Platforms.current().name());
    Path folder = sandbox.directory().resolve("ppl-1000");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder)))
        .isEqualTo("rwx------");
    assertThat(Folder.list(folder)).hasSize(2);
    peer.cue();
    peer.join();
    assertThat(folder).isEmptyDirectory();
  }
}
