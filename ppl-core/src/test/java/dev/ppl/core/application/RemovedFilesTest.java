package dev.ppl.core.application;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Mailbox;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Something outside deletes an application's files while it runs. */
class RemovedFilesTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  @Tag("slow")
  void aParticipantSaysSoOnceAndLaterErrorsNameIt() throws Exception {
    Peer peer =
        sandbox.peer(
            app -> {
              Mailbox unmapped = app.createMailbox("m", 64);
              SpinLock lock = app.createSpinLock("l");
              Peer.say("ready");
              Peer.awaitCue();
              assertThat(lock.trySeize()).isTrue();
              List<ThrowingCallable> calls =
                  List.of(
                      () -> unmapped.send(new byte[1]),
                      () -> app.createSharedMemory("s", 8),
                      () -> app.spawn(1, Peer.class));
              for (ThrowingCallable call : calls) {
                assertFails(Status.IO_ERROR, call)
                    .hasMessageContaining("were deleted")
                    .hasMessageContaining("-Dppl.dir");
              }
              Thread.sleep(1200); // The watcher looks twice more.
              app.close();
              Peer.say("done");
            },
            "-Djava.util.logging.SimpleFormatter.format=%5$s%n");
    peer.expect("ready");
    for (Path file : sandbox.files()) {
      Files.delete(file);
    }
    Files.delete(sandbox.folder());
    assertThat(peer.next()).contains("\"test\" were deleted", "RemoveIPC");
    peer.cue();
    peer.expect("done");
    peer.join();
  }
}
