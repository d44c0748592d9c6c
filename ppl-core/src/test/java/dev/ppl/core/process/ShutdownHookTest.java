package dev.ppl.core.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.MemoryOptions;
import dev.ppl.SharedMemory;
import dev.ppl.SpinLock;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.shm.Platforms;
import java.nio.file.Files;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class ShutdownHookTest extends JvmFixtureTest {
  @ParameterizedTest
  @ValueSource(strings = {"say returning", "exit 0", "sleep"})
  void anApplicationLastsThroughItsLastParticipantsHooksAndThenLeavesNoFile(String ending)
      throws Exception {
    Process process =
        fixture.start(
            "a trace join shared-app global hook ( await go mailbox section trigger late say done ) "
                + ending);
    if (ending.equals("sleep")) {
      fixture.ready("a");
      process.destroy();
    }
    awaitLibrarysHook(process);
    fixture.cue("go");

    process.waitFor();
    assertThat(fixture.lines())
        .contains("a done")
        .allMatch(line -> line.matches("(a|hook) (?!failed).*"));
    assertThat(Files.readString(folder.resolve("trace.json"))).contains("late", "shutdown");
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @Test
  void oneWhoJoinsDuringTheLastOnesHooksFindsItsLockHeldAndItsGlobalSection() throws Exception {
    Process process = fixture.start("a join shared-app seize global hook ( await go )");
    awaitLibrarysHook(process);

    Application app = openApplication();
    SpinLock lock = app.createSpinLock("lock");
    assertThat(app.created()).isFalse();
    assertThat(lock.trySeize()).isFalse();
    SharedMemory global = app.createSharedMemory("global", 8, MemoryOptions.defaults().global());
    assertThat(global.getLong(0)).isEqualTo(7);

    fixture.cue("go");
    lock.seize();
    assertThat(lock.wasAbandoned()).isTrue();
    process.waitFor();
    assertThat(openApplication().created()).isFalse();
  }

  @Test
  void neitherACloseNorAnExitRemovesTheFilesWhileAnotherIsInItsHooks() throws Exception {
    Application app = openApplication();
    Process a = fixture.start("a join shared-app hook ( await first )");
    Process b = fixture.start("b join shared-app hook ( await second mailbox say done )");
    awaitLibrarysHook(a);
    awaitLibrarysHook(b);

    app.close();
    fixture.cue("first");
    a.waitFor();
    assertThat(fixture.sharedFiles()).hasSize(1);

    fixture.cue("second");
    b.waitFor();
    assertThat(fixture.lines()).contains("b done").noneMatch(line -> line.contains("failed"));
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @Test
  void twoWhoseHooksEndAtOnceLeaveNoFile() throws Exception {
    // Neither process ends before both have taken their last step.
    String script = " after-exit ( say last await end ) join shared-app hook ( await go )";
    fixture.start("a" + script);
    fixture.start("b" + script);
    fixture.ready("a");
    fixture.ready("b");

    fixture.cue("go");

    fixture.awaitLine("a last");
    fixture.awaitLine("b last");
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"say unused", "index terminate"})
  void whatAHookOpensAndSpawnsGoesAfterIt(String before) throws Exception {
    Process process =
        fixture.start(
            "a "
                + before
                + " hook ( await go join late mailbox global spawn ( b sleep ) say done )");
    awaitLibrarysHook(process);
    fixture.cue("go");

    process.waitFor();
    assertThat(fixture.lines()).contains("a done").noneMatch(line -> line.contains("failed"));
    assertThat(fixture.lines()).anyMatch(line -> line.contains("stopping participant 1"));
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @Test
  void theNameIsNotFormedAnewWhileTheOldProcessCanStillRunDaemonThreads() throws Exception {
    assumeTrue(Platforms.current().name().equals("native"));
    fixture.start("a after-exit ( await end ) join shared-app seize");
    long old = fixture.ready("a");
    assertThat(fixture.sharedFiles()).isEmpty();
    assertThat(fixture.open(ApplicationOptions.named("other")).created()).isTrue();

    Call<Application> restart = Call.of(this::openApplication);
    Await.until(() -> fixture.sharedFiles().size() == 2);
    Thread.sleep(100);
    assertThat(restart.isDone()).isFalse();

    fixture.cue("end");
    assertThat(restart.result().created()).isTrue();
    fixture.awaitEnd(old);
  }

  @Test
  void ifNothingCanRunAfterTheHooksTheFilesStayForTheNextSweep() throws Exception {
    Process process =
        fixture.start("a deny-after-hooks join shared-app hook ( await go mailbox say done )");
    awaitLibrarysHook(process);
    fixture.cue("go");

    process.waitFor();
    assertThat(fixture.lines())
        .contains("a done")
        .allMatch(line -> line.matches("(a|hook) (?!failed).*"));
    assertThat(fixture.sharedFiles()).hasSize(2);
    assertThat(openApplication().created()).isTrue();
    assertThat(fixture.sharedFiles()).hasSize(1);
  }

  /** Waits until the JVM is exiting and the library's own hook, if it has one, has ended. */
  private void awaitLibrarysHook(Process process) throws InterruptedException {
    fixture.await(
        "the hooks of process " + process.pid(),
        () -> fixture.lines().contains("hook of " + process.pid() + " is alone"));
  }
}
