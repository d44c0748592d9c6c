package dev.ppl.core.departure;

import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.CountingSemaphore;
import dev.ppl.Exit;
import dev.ppl.Exit.Cause;
import dev.ppl.Ppl;
import dev.ppl.SpinLock;
import dev.ppl.Subscription;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.time.Duration;
import java.util.OptionalInt;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;

class DepartureTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  @Test
  void withoutAParentTheCauseComesFromHowItWent() throws Exception {
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer exits = sandbox.peer(joined -> System.exit(3));
    assertThat(app.normalExit().await())
        .isEqualTo(new Exit(1, exits.pid(), Cause.UNKNOWN, OptionalInt.empty()));
    Peer terminates = sandbox.peer(Application::close);
    assertThat(app.normalExit().await())
        .isEqualTo(new Exit(2, terminates.pid(), Cause.TERMINATED, OptionalInt.empty()));
    Peer killed = sandbox.peer(joined -> Peer.awaitCue());
    killed.kill();
    assertThat(app.abnormalExit().await())
        .isEqualTo(new Exit(3, killed.pid(), Cause.KILLED, OptionalInt.empty()));
    assertThat(app.normalExit().occurred() || app.abnormalExit().occurred()).isFalse();
  }

  @Test
  @Tag("slow")
  void eachParticipantHasItsOwnQueueOfTheLatestExitsSinceItJoined() throws Exception {
    Application resetter = sandbox.open();
    for (int i = 0; i < 1_030; i++) {
      Ppl.open(sandbox.options()).close();
    }
    assertThat(sandbox.open().normalExit().occurred()).isFalse();
    resetter.normalExit().reset();
    for (int index = 8; index < 1_032; index++) {
      assertThat(app.normalExit().await().index()).isEqualTo(index);
    }
    assertThat(app.normalExit().occurred() || resetter.normalExit().occurred()).isFalse();
  }

  @Test
  void exitEventsSupportAstsSubscriptionsAndFutures() throws Exception {
    BlockingQueue<String> heard = new LinkedBlockingQueue<>();
    sandbox.open().close();
    Application second = sandbox.open();
    var future = app.participants().get(1).onExit();
    try (Subscription all = app.normalExit().subscribe(exit -> heard.add("all " + exit.index()))) {
      app.normalExit().enableAst(exit -> heard.add("replaced"));
      app.normalExit().enableAst(exit -> heard.add("once " + exit.index()));
      second.close();
      sandbox.open().close();
      until(() -> heard.size() == 4);
    }
    assertThat(heard).containsExactly("all 1", "all 2", "once 2", "all 3");
    assertThat(future.get().index()).isEqualTo(2);
  }

  @Test
  @Tag("slow")
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void aPausedHolderKeepsEverythingFor20Seconds() throws Exception {
    SpinLock lock = app.createSpinLock("l");
    CountingSemaphore semaphore = app.createSemaphore("s");
    Peer peer =
        sandbox.peer(
            joined -> {
              lock.seize();
              try (CountingSemaphore.Permit permit = semaphore.hold()) {
                Peer.say("holding");
                Peer.awaitCue();
              }
              lock.release();
            });
    peer.expect("holding");
    peer.pause();
    assertThat(lock.trySeize(Duration.ofSeconds(20))).isFalse();
    assertThat(semaphore.tryDecrement()).isFalse();
    peer.resume();
    peer.cue();
    lock.seize();
    assertThat(lock.wasAbandoned()).isFalse();
    peer.join();
  }
}
