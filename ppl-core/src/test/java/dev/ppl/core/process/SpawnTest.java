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
import org.junit.jupiter.api.Test;

class SpawnTest extends JvmFixtureTest {
  @Test
  void childrenAreParticipantsWithFixedIndexesEvenIfTheyNeverCallTheLibrary() throws Exception {
    Application app = play();
    List<Participant> children = app.spawn(2, stage.actor("a await go"));

    assertThat(children).extracting(Participant::index).containsExactly(1, 2);
    assertThat(app.participants()).extracting(Participant::index).containsExactly(0, 1, 2);
    assertThat(app.pidToIndex(children.get(1).pid())).isEqualTo(2);
    stage.cue("go");
    for (Participant child : children) {
      assertThat(ScriptedProgram.describe(child.waitFor())).isEqualTo("COMPLETED 0");
    }
    assertThat(stage.spawn(app, "b").index()).isEqualTo(3);
  }

  @Test
  void underATestRunnerSpawnAsksForAClassAndStartsNothing() {
    Application app = play();
    assertFails(() -> app.spawn(1), Status.SPAWN_FAILED, "SpawnOptions.mainClass");
    assertThat(app.participants()).hasSize(1);
  }

  @Test
  void fewerThanOneCopyIsABadArgument() {
    Application app = play();
    assertThatThrownBy(() -> app.spawn(0, ScriptedProgram.class))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("copies");
  }

  @Test
  void aChildThatCannotStartFailsTheSpawnWithItsStatusAndLeavesNothing() throws Exception {
    Application app = play();
    SpawnOptions actor = stage.actor("a sleep");
    assertFails(
        () -> app.spawn(1, actor.mainClass("no.Such")),
        Status.SPAWN_FAILED,
        "no.Such",
        "status 1",
        "SpawnOptions.classPath");
    assertFails(
        () -> app.spawn(1, actor.mainClass(JvmFixture.class)), Status.SPAWN_FAILED, "JvmFixture");
    assertFails(() -> app.spawn(2, actor.jvmOptions("-Xno")), Status.SPAWN_FAILED, "status 1");
    assertFails(() -> app.spawn(1, actor.javaHome(folder)), Status.SPAWN_FAILED, "javaHome");
    assertFails(
        () -> app.spawn(2, actor.input(folder.resolve("absent"))), Status.SPAWN_FAILED, "absent");

    assertThat(app.participants()).hasSize(1);
    app.close();
    assertThat(stage.sharedFiles()).isEmpty();
  }

  @Test
  void initSynchHoldsEveryoneUntilTheLastChildHasCalledTheLibrary() throws Exception {
    Application app = play();
    FutureTask<List<Participant>> spawn = spawnOneQuickAndOneSlow(app, "index");
    stage.ready("slow");
    stage.pid("quick");
    stage.await("the quick child's call", () -> ScriptChooser.hasCalled(folder));

    assertThat(spawn).isNotDone();
    assertThat(stage.lines()).noneMatch(line -> line.contains("index"));
    stage.cue("go");
    assertThat(spawn.get()).hasSize(2);
    assertThat(List.of(stage.awaitLine("quick index"), stage.awaitLine("slow index")))
        .containsExactlyInAnyOrder("1", "2");
  }

  @Test
  void aChildThatEndsBeforeItsFirstCallFailsInitSynchAndItsSiblingIsStopped() throws Exception {
    FutureTask<List<Participant>> spawn = spawnOneQuickAndOneSlow(play(), "exit 7");
    long quick = stage.pid("quick");
    stage.cue("go");

    assertThatThrownBy(spawn::get).cause().hasMessageContaining("status 7");
    assertThat(JvmFixture.isRunning(quick)).isFalse();
  }

  @Test
  void anInterruptedSpawnLeavesNoChildRunning() throws Exception {
    Application app = play();
    SpawnOptions stuck = stage.actor("a sleep").initSynch();
    FutureTask<List<Participant>> spawn = new FutureTask<>(() -> app.spawn(1, stuck));
    Thread spawner = new Thread(spawn);
    spawner.start();
    long child = stage.ready("a");
    spawner.interrupt();

    assertThatThrownBy(spawn::get)
        .isInstanceOf(ExecutionException.class)
        .hasCauseInstanceOf(InterruptedException.class);
    assertThat(JvmFixture.isRunning(child)).isFalse();
    assertThat(app.normalExit().await().cause()).isEqualTo(Exit.Cause.STOPPED);
  }

  @Test
  void spawningPastTheParticipantLimitFailsAtOnceNamingTheOption() {
    Application app = stage.open(ApplicationOptions.defaults().maxParticipants(2));
    assertFails(() -> app.spawn(2, stage.actor("a")), Status.LIMIT_EXCEEDED, "maxParticipants");
    assertThat(app.participants()).hasSize(1);
  }

  @Test
  void aProgramThatSpawnsInEveryCopyStopsAtTheDepthLimitWithAHint() throws Exception {
    Process first = stage.start("copy index spawn-self await go");

    assertThat(stage.awaitLine("copy failed"))
        .contains("LIMIT_EXCEEDED", "maxSpawnDepth", "Ppl.index() == 0");
    stage.cue("go");
    assertThat(first.waitFor()).isZero();
    assertThat(stage.lines())
        .filteredOn(line -> line.startsWith("copy index"))
        .map(line -> line.replace("copy index ", ""))
        .containsExactly("0", "1", "2", "3", "4");
  }

  @Test
  void spawnDepthCarriesIntoAnotherApplication() throws Exception {
    stage.spawn(play(), "a spawn-elsewhere ( b )").waitFor();
    assertThat(stage.awaitLine("a failed")).contains("LIMIT_EXCEEDED", "maxSpawnDepth");
  }

  @Test
  void aChildJoinsItsSpawnersApplicationWhateverFormOnlySaysButNoOther() throws Exception {
    stage.spawn(play(), "a join other form play index terminate index").waitFor();

    assertThat(stage.awaitLine("a refused")).contains("other", "play");
    assertThat(stage.awaitLine("a index")).isEqualTo("1");
    assertThat(stage.awaitLine("a failed")).startsWith("CLOSED");
  }

  @Test
  void aProcessStartedByOtherMeansIsNotDrawnIn() throws Exception {
    stage.spawn(play(), "a index execute ( stranger index )").waitFor();
    assertThat(stage.lines()).contains("a index 1", "stranger index 0");
  }

  private FutureTask<List<Participant>> spawnOneQuickAndOneSlow(Application app, String slowEnd) {
    SpawnOptions options =
        stage.child(ScriptChooser.class).args(folder.toString(), slowEnd).initSynch();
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
