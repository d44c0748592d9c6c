package dev.ppl.core.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.SpinLock;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class AnnouncementTest extends JvmFixtureTest {
  @ParameterizedTest
  @CsvSource({
    "index, COMPLETED 0, true",
    "terminate exit 5, TERMINATED, true",
    "exit 3, FAILED 3, false",
    "throw, FAILED 1, false",
    "exit 193, FAILED 193, false"
  })
  void eachWayToEndIsAnnouncedOnceWithItsCause(String steps, String expected, boolean normal)
      throws Exception {
    Application app = openApplication();
    Participant child = fixture.spawn(app, "a " + steps);

    Exit exit = (normal ? app.normalExit() : app.abnormalExit()).await();

    assertThat(ScriptedProgram.describe(exit)).isEqualTo(expected);
    assertThat(exit).isEqualTo(child.waitFor());
    assertThat(exit.pid()).isEqualTo(fixture.pid("a"));
    fixture.awaitEnd(child.pid());
    // Announcements keep their order, so a repeat would come before this one.
    openApplication().close();
    assertThat(app.normalExit().await().index()).isEqualTo(2);
    assertThat(app.abnormalExit().occurred()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"KILL, KILLED 137", "TERM, KILLED 143"})
  void anOutsideSignalIsAKillAndRecoveryComesFirst(String signal, String expected)
      throws Exception {
    Application app = openApplication();
    SpinLock lock = app.createSpinLock("lock");
    Participant child = fixture.spawn(app, "a seize sleep");
    fixture.ready("a");

    JvmFixture.signal(signal, child.pid());

    assertThat(ScriptedProgram.describe(child.waitFor())).isEqualTo(expected);
    assertThat(lock.holder()).isEmpty();
    assertThat(child.isAlive()).isFalse();
  }

  @Test
  void aPausedParentIsAliveAndDelaysNoAnnouncementThoughItsChildrenStayZombies() throws Exception {
    Application app = openApplication();
    SpinLock lock = app.createSpinLock("lock");
    fixture.start("a join shared-app seize spawn ( b await go ) spawn ( c sleep ) sleep");
    long parent = fixture.ready("a");
    long killed = fixture.ready("c");
    JvmFixture.signal("STOP", parent);
    fixture.await("the pause", () -> JvmFixture.state(parent).equals("T"));

    fixture.cue("go");
    assertThat(ScriptedProgram.describe(app.normalExit().await())).isEqualTo("UNKNOWN");
    JvmFixture.signal("KILL", killed);
    assertThat(ScriptedProgram.describe(app.abnormalExit().await())).isEqualTo("KILLED");

    assertThat(JvmFixture.state(killed)).isEqualTo("Z");
    assertThat(app.participants()).extracting(Participant::index).containsExactly(0, 1);
    assertThat(lock.trySeize(Duration.ZERO)).isFalse();
  }

  @Test
  void onlyAnAbnormalExitThatNobodyAskedToHearOfIsLogged() throws Exception {
    fixture.start("a spawn ( b await go exit 4 ) watch reap spawn ( c exit 5 ) sleep");
    fixture.awaitLine("a watching");
    fixture.cue("go");

    fixture.await(
        "a warning", () -> fixture.lines().stream().anyMatch(line -> line.contains("WARN")));

    assertThat(fixture.lines())
        .contains("a saw FAILED 4")
        .filteredOn(line -> line.contains("WARN"))
        .singleElement()
        .asString()
        .contains("participant 2");
  }

  @Test
  void aChildThatFloodsItsStreamsAndLeavesThemToAGrandchildIsSeenToExit() throws Exception {
    fixture.start("a spawn ( b flood ) reap");

    assertThat(fixture.awaitLine("a saw")).isEqualTo("COMPLETED 0");
    assertThat(JvmFixture.isRunning(fixture.pid("holder"))).isTrue();
    assertThat(fixture.output().toFile().length()).isGreaterThan(20_000_000);
  }
}
