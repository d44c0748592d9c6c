package dev.ppl.core.application;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A participant that cannot start another thread. */
@Tag("slow")
@EnabledOnOs(OS.LINUX)
class NoThreadsTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void stillEndsWhenItIsAskedToAndNobodyCanSignalIt() throws Exception {
    Peer peer =
        sandbox.peer(
            joined -> {
              Thread.sleep(500); // until the library's own threads are up
              leaveNoRoomForAStack();
              assertThatThrownBy(() -> new Thread(() -> {}).start())
                  .isInstanceOf(OutOfMemoryError.class);
              Peer.say("exhausted");
              Peer.awaitCue();
              // As a stopper in another PID namespace does. Any other participant here would send
              // SIGKILL.
              Roster roster = ((ApplicationImpl) joined).runtime.roster;
              roster.flag(roster.index(), List.of(Flag.STOPPING, Flag.ASKED_TO_EXIT));
              roster.control().announceChange();
              Peer.awaitCue();
            },
            "-Xss1g",
            "-Xlog:disable");
    peer.expect("exhausted");
    Future<ProcessHandle> end = ProcessHandle.of(peer.pid()).orElseThrow().onExit();
    peer.cue();
    assertThat(end).succeedsWithin(Duration.ofSeconds(20));
    sandbox.open().close(); // removes the files that the halt left
  }

  private static void leaveNoRoomForAStack() throws Exception {
    long pages = Long.parseLong(Files.readString(Path.of("/proc/self/statm")).split(" ", -1)[0]);
    String limit = "--as=" + (pages * 4096 + (512 << 20));
    String self = "--pid=" + ProcessHandle.current().pid();
    assertThat(new ProcessBuilder("prlimit", self, limit).start().waitFor()).isZero();
  }
}
