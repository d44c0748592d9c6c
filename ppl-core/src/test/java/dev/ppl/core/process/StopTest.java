package dev.ppl.core.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.Exit;
import dev.ppl.Job;
import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.testing.Await;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class StopTest extends JvmFixtureTest {
  @Test
  void stopEndsEveryDescendantEvenADetachedOneWhoseParentHasGone() throws Exception {
    Application app = openApplication();
    Participant a =
        fixture.spawn(app, "a spawn ( b sleep ) spawn ( c detach ( d sleep ) ) await never");
    Participant bystander = fixture.spawn(app, "bystander sleep");
    List<Long> pids = List.of(fixture.ready("a"), fixture.ready("b"), fixture.ready("d"));
    assertThat(app.normalExit().await().pid()).isEqualTo(fixture.pid("c"));

    app.stop(a.index());

    assertThat(pids).noneMatch(JvmFixture::isRunning);
    assertThat(ScriptedProgram.describe(a.waitFor(Duration.ZERO).orElseThrow()))
        .isEqualTo("STOPPED 143");
    for (int i = 0; i < pids.size(); i++) {
      assertThat(app.normalExit().await().cause()).isEqualTo(Exit.Cause.STOPPED);
    }
    assertThat(bystander.isAlive()).isTrue();
    assertThat(fixture.lines()).noneMatch(line -> line.contains("WARN"));
  }

  @Test
  void whatOutlastsTheGracePeriodIsKilledWhetherBlockedOrPaused() throws Exception {
    Application app = openApplication();
    Participant a = fixture.spawn(app, "a block-hook detach ( b sleep ) sleep");
    fixture.ready("a");
    long paused = fixture.ready("b");
    JvmFixture.signal("STOP", paused);

    long start = System.nanoTime();
    app.stop(a.index());

    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofSeconds(2));
    assertThat(fixture.lines()).contains("a blocking");
    assertThat(List.of(a.pid(), paused)).noneMatch(JvmFixture::isRunning);
    assertThat(a.waitFor().cause()).isEqualTo(Exit.Cause.STOPPED);
  }

  @Test
  void aPausedTargetIsKilledEvenIfItsStopperDiesOrIsInterrupted() throws Exception {
    Application app = openApplication();
    Roster roster = ((ApplicationImpl) app).context().roster();
    Participant a = fixture.spawn(app, "a sleep");
    Participant b = fixture.spawn(app, "b sleep");
    Process stopper = fixture.start("c join shared-app await go stop " + a.index());
    JvmFixture.signal("STOP", fixture.ready("a"));
    JvmFixture.signal("STOP", fixture.ready("b"));

    fixture.cue("go");
    Await.until(() -> isStoppingOrGone(roster, a));
    stopper.destroyForcibly();
    Thread interrupted = new Thread(new FutureTask<>((Job) () -> app.stop(b.index()), null));
    interrupted.start();
    Await.until(() -> isStoppingOrGone(roster, b));
    interrupted.interrupt();

    assertThat(a.waitFor(Await.LIMIT).map(ScriptedProgram::describe)).contains("STOPPED 137");
    assertThat(b.waitFor(Await.LIMIT).map(ScriptedProgram::describe)).contains("STOPPED 137");
  }

  private static boolean isStoppingOrGone(Roster roster, Participant participant) {
    Member member = roster.find(participant.index());
    return member == null || member.has(Flag.STOPPING);
  }

  @Test
  void aTargetWhoseStopperLeftBeforeTheSignalEndsItselfAndRunsItsHooks() throws Exception {
    Application app = openApplication();
    Process target = fixture.start("a join shared-app hook ( say hook ) sleep");
    fixture.ready("a");

    ((ApplicationImpl) app).context().roster().flag(1, Flag.STOPPING);
    app.close();

    fixture.awaitLine("a hook");
    assertThat(target.waitFor()).isEqualTo(143);
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @Test
  void stopSparesTheProcessOfADepartedParticipantAndRefusesAnIndexNeverGiven() throws Exception {
    Application app = openApplication();
    Participant left = fixture.spawn(app, "a terminate await go say spared");
    assertThat(left.waitFor().cause()).isEqualTo(Exit.Cause.TERMINATED);

    app.stop(left.index());

    fixture.cue("go");
    fixture.awaitLine("a spared");
    assertThatThrownBy(() -> app.stop(99))
        .isInstanceOfSatisfying(
            PplException.class, e -> assertThat(e.status()).isEqualTo(Status.NO_SUCH_PARTICIPANT));
  }

  @Test
  void anUnrelatedProcessWithADeadParticipantsPidGetsNoSignal() throws Exception {
    Application app = openApplication();
    ElementContext context = ((ApplicationImpl) app).context();
    Roster roster = context.roster();
    Process peer = fixture.start("a join shared-app sleep");
    fixture.ready("a");
    Process unrelated = fixture.start(new ProcessBuilder("cat"));

    // Holding the exit log keeps the dead participant in the roster.
    try (Transaction unused =
        context.store().begin(context.beginCall(null), ControlLayout.EXIT_LATCH)) {
      peer.destroyForcibly().waitFor();
      long slot = roster.control().layout().slot(roster.find(1).slot());
      roster.control().memory().setLongVolatile(slot + SlotLayout.PID, unrelated.pid());
      assertThat(new StopTarget(roster, 1, null).advance()).isFalse();
    }
    app.stop(1);

    assertThat(app.abnormalExit().await().cause()).isEqualTo(Exit.Cause.KILLED);
    unrelated.getOutputStream().close();
    assertThat(unrelated.waitFor()).isZero();
  }

  @Test
  void aParticipantThatJoinedByNameCanBeStopped() throws Exception {
    Application app = openApplication();
    Process peer = fixture.start("a join shared-app sleep");
    fixture.ready("a");

    app.stop(1);

    assertThat(peer.waitFor()).isEqualTo(143);
    assertThat(ScriptedProgram.describe(app.normalExit().await())).isEqualTo("STOPPED");
  }

  @Test
  void aParticipantInAnotherPidNamespaceEndsItself() throws Exception {
    JvmFixture.assumeWorks("unshare", "-cpf", "true");
    Application app = openApplication();
    Process peer = fixture.start("a join shared-app spawn ( b sleep ) sleep", "unshare", "-cpf");
    fixture.awaitLine("a ready");
    assertThat(app.indexToPid(1)).isEqualTo(1);

    app.stop(1);

    assertThat(peer.waitFor()).isEqualTo(143);
    assertThat(app.participants()).hasSize(1);
    assertThat(app.normalExit().await().cause()).isEqualTo(Exit.Cause.STOPPED);
  }

  @Test
  void anotherParticipationOfThisJvmIsClosedInstead() throws Exception {
    Application app = openApplication();
    Application other = openApplication();

    app.stop(other.index());

    assertThat(app.normalExit().await().cause()).isEqualTo(Exit.Cause.STOPPED);
    assertThatThrownBy(other::participants)
        .isInstanceOfSatisfying(
            PplException.class, e -> assertThat(e.status()).isEqualTo(Status.CLOSED));
  }

  @Test
  void aParticipantCanStopItself() throws Exception {
    Participant a = fixture.spawn(openApplication(), "a stop 1 say survived");
    assertThat(ScriptedProgram.describe(a.waitFor())).isEqualTo("STOPPED 143");
    assertThat(fixture.lines()).doesNotContain("a survived");
  }

  @Test
  void terminateWithChildrenEndsDetachedChildrenToo() throws Exception {
    Application app = openApplication();
    fixture.start("a join shared-app detach ( b sleep ) terminate-all sleep");
    fixture.ready("a");

    assertThat(app.normalExit().await()).extracting(Exit::cause).isEqualTo(Exit.Cause.STOPPED);
    assertThat(app.normalExit().await()).extracting(Exit::cause).isEqualTo(Exit.Cause.TERMINATED);
    assertThat(ProcessHandle.of(fixture.pid("a")).orElseThrow().children()).isEmpty();
  }
}
