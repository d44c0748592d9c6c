package dev.ppl.core.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.Application;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class ParentExitTest extends JvmFixtureTest {
  @Test
  void onAnOrderlyExitAChildMayFinishAndOneThatStaysIsStoppedWithAWarning() throws Exception {
    Application app = openApplication();
    Process parent =
        fixture.start(
            "a join shared-app cue-at-exit spawn ( b await exiting ) spawn ( c sleep ) detach ( d sleep ) await go");
    List<Long> pids = List.of(fixture.ready("b"), fixture.ready("c"), fixture.ready("d"));
    fixture.cue("go");

    assertThat(parent.waitFor()).isZero();
    assertThat(pids).map(JvmFixture::isRunning).containsExactly(false, false, true);
    assertThat(exits(app, 3)).containsExactlyInAnyOrder("2 COMPLETED", "3 STOPPED", "1 UNKNOWN");
    assertThat(fixture.lines())
        .filteredOn(line -> line.contains("WARN"))
        .singleElement()
        .asString()
        .contains("PID " + pids.get(1), "detached");
  }

  @Test
  void theDescendantsOfAKilledParentAreStoppedEvenIfTheyLoopOrBlockTheirExit() throws Exception {
    Application app = openApplication();
    Process parent =
        fixture.start(
            "a join shared-app detach ( d sleep ) spawn ( b block-hook spawn ( c block-hook loop ) sleep )"
                + " sleep");
    List<Long> pids = List.of(fixture.ready("b"), fixture.ready("c"), fixture.ready("d"));

    parent.destroyForcibly();

    assertThat(app.abnormalExit().await().cause()).isEqualTo(Exit.Cause.KILLED);
    assertThat(exits(app, 2)).containsExactlyInAnyOrder("3 STOPPED", "4 STOPPED");
    fixture.awaitEnd(pids.get(0));
    fixture.awaitEnd(pids.get(1));
    assertThat(JvmFixture.isRunning(pids.get(2))).isTrue();
  }

  @Test
  void aChildThatIsStillStartingEndsWithItsKilledParentAndNoFileIsLeft() throws Exception {
    Application app = openApplication();
    Process parent = fixture.start("a join shared-app spawn ( b sleep ) sleep");
    fixture.await("a child", () -> parent.children().anyMatch(ParentExitTest::isBootstrapping));
    ProcessHandle child = parent.children().findFirst().orElseThrow();

    parent.destroyForcibly();

    fixture.awaitEnd(child.pid());
    assertThat(exits(app, 1)).containsExactly("2 STOPPED");
    assertThat(fixture.sharedFiles()).hasSize(1);
  }

  @Test
  void terminateLeavesChildrenRunningUntilTheParentsProcessEnds() throws Exception {
    Application app = openApplication();
    fixture.start("a join shared-app spawn ( b await go index sleep ) terminate await end");
    assertThat(exits(app, 1)).containsExactly("1 TERMINATED");
    fixture.cue("go");
    assertThat(fixture.awaitLine("b index")).isEqualTo("2");
    Participant child = app.participants().get(1);

    fixture.cue("end");

    assertThat(child.waitFor().cause()).isEqualTo(Exit.Cause.STOPPED);
  }

  @Test
  void aChildThatHasLeftTheApplicationStillEndsWithItsParent() throws Exception {
    Process parent = fixture.start("a spawn ( b terminate sleep ) sleep");
    long child = fixture.ready("b");
    parent.destroyForcibly();
    fixture.awaitEnd(child);
    assertThat(JvmFixture.isRunning(child)).isFalse();
  }

  @Test
  void theLastOrphanRemovesTheFilesOfAKilledParentEvenIfItsOwnHookBlocks() throws Exception {
    Process parent = fixture.start("a spawn ( b block-hook sleep ) sleep");
    long child = fixture.ready("b");
    parent.destroyForcibly();
    fixture.awaitEnd(child);
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @Test
  void noThreadOfTheLibraryHoldsUpTheExitByStayingInNativeCode() throws Exception {
    assumeTrue(Platforms.current().name().equals("native"));
    fixture.spawn(openApplication(), "a watch-exit await-threads");
    fixture.awaitLine("a left native code");
  }

  @Test
  void aChildOutlivesTheThreadThatSpawnedIt() throws Exception {
    Application app = openApplication();
    FutureTask<Participant> spawn = new FutureTask<>(() -> fixture.spawn(app, "a await go"));
    Thread spawner = new Thread(spawn);
    spawner.start();
    spawner.join();
    fixture.cue("go");
    assertThat(spawn.get().waitFor().cause()).isEqualTo(Exit.Cause.COMPLETED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"INT", "TERM"})
  void ctrlCOrSigtermEndsABusyPoolAndLeavesNoFile(String signal) throws Exception {
    // A shell ignores SIGINT for what it runs in the background, and children inherit that.
    JvmFixture.assumeWorks("setsid", "env", "--default-signal=INT", "true");
    Process parent = fixture.start("a busy-pool sleep", "setsid", "env", "--default-signal=INT");
    long worker = fixture.ready("worker");

    // A terminal signals the whole process group.
    JvmFixture.signal(signal, signal.equals("INT") ? -parent.pid() : parent.pid());

    assertThat(parent.waitFor()).isEqualTo(signal.equals("INT") ? 130 : 143);
    assertThat(JvmFixture.isRunning(worker)).isFalse();
    assertThat(fixture.lines()).filteredOn(line -> line.startsWith("worker pid")).hasSize(1);
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"INT", "HUP"})
  void aDetachedChildAndItsOwnSurviveCtrlCAndAClosedTerminal(String signal) throws Exception {
    JvmFixture.assumeWorks("setsid", "env", "--default-signal=INT,HUP", "true");
    Process parent =
        fixture.start(
            "a detach ( b spawn ( c await go say survived ) await go reap ) sleep",
            "setsid",
            "env",
            "--default-signal=INT,HUP");
    fixture.ready("a");
    fixture.ready("b");

    JvmFixture.signal(signal, -parent.pid());

    assertThat(parent.waitFor()).isGreaterThan(128);
    fixture.cue("go");
    fixture.awaitEnd(fixture.pid("b"));
    assertThat(fixture.lines()).contains("c survived", "b saw COMPLETED 0");
  }

  private static boolean isBootstrapping(ProcessHandle process) {
    try {
      return Files.readString(Path.of("/proc/" + process.pid() + "/cmdline")).contains("Bootstrap");
    } catch (IOException ended) {
      return false;
    }
  }

  private static List<String> exits(Application app, int count) throws InterruptedException {
    List<String> exits = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Exit exit = app.normalExit().await();
      exits.add(exit.index() + " " + exit.cause());
    }
    return exits;
  }
}
