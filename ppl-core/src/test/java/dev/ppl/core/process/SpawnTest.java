package dev.ppl.core.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SpawnTest extends JvmFixtureTest {
  @Test
  void childrenAreParticipantsWithFixedIndexesEvenIfTheyNeverCallTheLibrary() throws Exception {
    Application app = openApplication();
    List<Participant> children = app.spawn(2, fixture.scripted("a await go"));

    assertThat(children).extracting(Participant::index).containsExactly(1, 2);
    assertThat(app.participants()).extracting(Participant::index).containsExactly(0, 1, 2);
    assertThat(app.pidToIndex(children.get(1).pid())).isEqualTo(2);
    fixture.cue("go");
    for (Participant child : children) {
      assertThat(ScriptedProgram.describe(child.waitFor())).isEqualTo("COMPLETED 0");
    }
    assertThat(fixture.spawn(app, "b").index()).isEqualTo(3);
  }

  @Test
  void underATestRunnerSpawnAsksForAClassAndStartsNothing() {
    Application app = openApplication();
    assertFails(() -> app.spawn(1), Status.SPAWN_FAILED, "SpawnOptions.mainClass");
    assertThat(app.participants()).hasSize(1);
  }

  @Test
  void fewerThanOneCopyIsABadArgument() {
    Application app = openApplication();
    assertThatThrownBy(() -> app.spawn(0, ScriptedProgram.class))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("copies");
  }

  @Test
  void aChildThatCannotStartFailsTheSpawnWithItsStatusAndLeavesNothing() throws Exception {
    Application app = openApplication();
    SpawnOptions options = fixture.scripted("a sleep");
    assertFails(
        () -> app.spawn(1, options.mainClass("no.Such")),
        Status.SPAWN_FAILED,
        "no.Such",
        "status 1",
        "SpawnOptions.classPath");
    assertFails(
        () -> app.spawn(1, options.mainClass(JvmFixture.class)), Status.SPAWN_FAILED, "JvmFixture");
    assertFails(() -> app.spawn(2, options.jvmOptions("-Xno")), Status.SPAWN_FAILED, "status 1");
    assertFails(() -> app.spawn(1, options.javaHome(folder)), Status.SPAWN_FAILED, "javaHome");
    assertFails(
        () -> app.spawn(2, options.input(folder.resolve("absent"))), Status.SPAWN_FAILED, "absent");

    assertThat(app.participants()).hasSize(1);
    app.close();
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @Test
  void initSynchHoldsEveryoneUntilTheLastChildHasCalledTheLibrary() throws Exception {
    Application app = openApplication();
    FutureTask<List<Participant>> spawn = spawnOneQuickAndOneSlow(app, "index");
    fixture.ready("slow");
    fixture.pid("quick");
    fixture.await("the quick child's call", () -> ScriptChooser.hasCalled(folder));

    assertThat(spawn).isNotDone();
    assertThat(fixture.lines()).noneMatch(line -> line.contains("index"));
    fixture.cue("go");
    assertThat(spawn.get()).hasSize(2);
    assertThat(List.of(fixture.awaitLine("quick index"), fixture.awaitLine("slow index")))
        .containsExactlyInAnyOrder("1", "2");
  }

  @Test
  void aChildThatEndsBeforeItsFirstCallFailsInitSynchAndItsSiblingIsStopped() throws Exception {
    FutureTask<List<Participant>> spawn = spawnOneQuickAndOneSlow(openApplication(), "exit 7");
    long quick = fixture.pid("quick");
    fixture.cue("go");

    assertThatThrownBy(spawn::get).cause().hasMessageContaining("status 7");
    assertThat(JvmFixture.isRunning(quick)).isFalse();
  }

  @Test
  void anInterruptedSpawnLeavesNoChildRunning() throws Exception {
    Application app = openApplication();
    SpawnOptions stuck = fixture.scripted("a sleep").initSynch();
    FutureTask<List<Participant>> spawn = new FutureTask<>(() -> app.spawn(1, stuck));
    Thread spawner = new Thread(spawn);
    spawner.start();
    long child = fixture.ready("a");
    spawner.interrupt();

    assertThatThrownBy(spawn::get)
        .isInstanceOf(ExecutionException.class)
        .hasCauseInstanceOf(InterruptedException.class);
    assertThat(JvmFixture.isRunning(child)).isFalse();
    assertThat(app.normalExit().await().cause()).isEqualTo(Exit.Cause.STOPPED);
  }

  @Test
  void spawningPastTheParticipantLimitFailsAtOnceNamingTheOption() {
    Application app = fixture.open(ApplicationOptions.defaults().maxParticipants(2));
    assertFails(
        () -> app.spawn(2, fixture.scripted("a")), Status.LIMIT_EXCEEDED, "maxParticipants");
    assertThat(app.participants()).hasSize(1);
  }

  @Test
  @Tag("slow")
  void aProgramThatSpawnsInEveryCopyStopsAtTheDepthLimitWithAHint() throws Exception {
    Process first = fixture.start("copy index spawn-self await go");

    assertThat(fixture.awaitLine("copy failed"))
        .contains("LIMIT_EXCEEDED", "maxSpawnDepth", "Ppl.index() == 0");
    fixture.cue("go");
    assertThat(first.waitFor()).isZero();
    assertThat(fixture.lines())
        .filteredOn(line -> line.startsWith("copy index"))
        .map(line -> line.replace("copy index ", ""))
        .containsExactly("0", "1", "2", "3", "4");
  }

  @Test
  void spawnDepthCarriesIntoAnotherApplication() throws Exception {
    fixture.spawn(openApplication(), "a spawn-elsewhere ( b )").waitFor();
    assertThat(fixture.awaitLine("a failed")).contains("LIMIT_EXCEEDED", "maxSpawnDepth");
  }

  @Test
  void aChildJoinsItsSpawnersApplicationWhateverFormOnlySaysButNoOther() throws Exception {
    fixture
        .spawn(openApplication(), "a join other form shared-app index terminate index")
        .waitFor();

    assertThat(fixture.awaitLine("a refused")).contains("other", "shared-app");
    assertThat(fixture.awaitLine("a index")).isEqualTo("1");
    assertThat(fixture.awaitLine("a failed")).startsWith("CLOSED");
  }

  @Test
  void aProcessStartedByOtherMeansIsNotDrawnIn() throws Exception {
    fixture.spawn(openApplication(), "a index execute ( unrelated index )").waitFor();
    assertThat(fixture.lines()).contains("a index 1", "unrelated index 0");
  }

  private FutureTask<List<Participant>> spawnOneQuickAndOneSlow(Application app, String slowEnd) {
    SpawnOptions options =
        fixture.child(ScriptChooser.class).args(folder.toString(), slowEnd).initSynch();
    FutureTask<List<Participant>> spawn = new FutureTask<>(() -> app.spawn(2, options));
    new Thread(spawn).start();
    return spawn;
  }

  private static void assertFails(ThrowingCallable call, Status status, String... words) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(PplException.class, e -> assertThat(e.status()).isEqualTo(status))
        .hasMessageContainingAll(words);
  }
}
