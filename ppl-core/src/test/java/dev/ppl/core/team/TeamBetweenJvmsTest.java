package dev.ppl.core.team;

import static dev.ppl.Team.Op.SUM;
import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Element;
import dev.ppl.Exit;
import dev.ppl.LongArray;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.SharedLongs;
import dev.ppl.Status;
import dev.ppl.Team;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Region;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TeamBetweenJvmsTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  @Tag("slow")
  void survivorsOfAKillAreToldWhoDiedAndFormANewTeam() throws Exception {
    Application application = sandbox.open();
    application.abnormalExit().occurred();
    Peer victim = sandbox.peer(TeamBetweenJvmsTest::computeAndRegroup);
    Peer survivor = sandbox.peer(TeamBetweenJvmsTest::computeAndRegroup);
    Call<Void> ours =
        Call.run(
            () -> {
              try (Team team = application.joinTeam("t", 3);
                  SharedLongs shared = application.createLongs(null, 3)) {
                team.broadcast(0, shared);
                team.await();
                assertThat(shared.toArray()).containsExactly(0, victim.pid(), survivor.pid());
                assertFails(Status.TEAM_BROKEN, () -> sumForEver(team))
                    .hasMessageContaining("rank 1 (participant 1) has died");
              }
            });
    victim.expect("computing");
    survivor.expect("computing");
    victim.kill();
    ours.result();
    assertThat(survivor.next()).contains("rank 1 (participant 1) has died");
    assertThat(application.joinTeam("t", 2).allGather(0)).containsExactly(0, 2);
    survivor.join();
  }

  private static void computeAndRegroup(Application application) throws InterruptedException {
    try (Team team = application.joinTeam("t", 3)) {
      team.<LongArray>broadcast(0, null).set(team.rank(), ProcessHandle.current().pid());
      team.await();
      Peer.say("computing");
      sumForEver(team);
    } catch (PplException broken) {
      Peer.say(broken.getMessage());
    }
    application.joinTeam("t", 2).allGather(application.index());
  }

  private static void sumForEver(Team team) throws InterruptedException {
    for (long round = 0; ; round++) {
      if (team.allReduce(round + team.rank(), SUM) != 3 * round + 3) {
        throw new AssertionError("a wrong sum in round " + round);
      }
    }
  }

  @Test
  void aPausedMemberOnlyDelaysAndAKilledJoinerEndsTheJoin() throws Exception {
    Application application = sandbox.open();
    application.abnormalExit().occurred();
    Peer peer =
        sandbox.peer(
            theirs -> {
              Team team = theirs.joinTeam("first", 2);
              Peer.awaitCue();
              team.allReduce(2, SUM);
              theirs.joinTeam("second", 3);
            });
    Team team = application.joinTeam("first", 2);
    peer.pause();
    peer.cue();
    Call<Long> sum = Call.of(() -> team.allReduce(1, SUM)).asleep();
    peer.resume();
    assertThat(sum.result()).isEqualTo(3);
    Call<Team> join = Call.of(() -> application.joinTeam("second", 3)).asleep();
    long id = application.find("second", Element.class).orElseThrow().id();
    Region control = ((ApplicationImpl) application).context().control().memory();
    Await.until(() -> control.getLongVolatile((long) CellLayout.cell(id) + TeamLayout.JOINED) == 2);
    peer.kill();
    assertFails(Status.TEAM_BROKEN, join::result).hasMessageContaining("participant 1 had joined");
  }

  /** A child that never joins. */
  public static final class Idler {
    public static void main(String[] args) throws InterruptedException {
      Ppl.createEvent("never").await();
    }
  }

  private static void kill(Participant child) throws InterruptedException {
    ProcessHandle.of(child.pid()).orElseThrow().destroyForcibly();
    child.waitFor();
  }

  @Test
  @Tag("slow")
  void aChildThatDiesBeforeItJoinsEndsTheJoinUnlessItWasReplaced() throws Exception {
    Application parent = sandbox.open();
    parent.abnormalExit().occurred();
    List<Participant> children = parent.spawn(3, Idler.class);
    Application other = sandbox.open();

    Call<Team> ours = Call.of(() -> parent.joinTeam("t", 5)).asleep();
    Call<Team> theirs = Call.of(() -> other.joinTeam("t", 5)).asleep();
    kill(children.get(0));
    assertFails(Status.TEAM_BROKEN, ours::result).hasMessageContaining("participant 1, the child");
    assertFails(Status.TEAM_BROKEN, theirs::result)
        .hasMessageContaining("participant 1, the child");

    kill(children.get(1));
    assertFails(Status.TEAM_BROKEN, () -> parent.joinTeam("t", 4))
        .hasMessageContaining("participant 2, the child");

    kill(children.get(2));
    Call<Team> enough = Call.of(() -> parent.joinTeam("t", 2)).asleep();
    assertThat(other.joinTeam("t", 2).rank() + enough.result().rank()).isEqualTo(1);
  }

  /** A child that joins a team of two, and waits. */
  public static final class Joiner {
    public static void main(String[] args) throws InterruptedException {
      Ppl.joinTeam("t", 2);
      Idler.main(args);
    }
  }

  @Test
  @Tag("slow")
  void theDeathThatBrokeATeamDoesNotAlsoEndTheSurvivorsNextJoin() throws Exception {
    Application parent = sandbox.open();
    parent.abnormalExit().occurred();
    Participant child = parent.spawn(1, Joiner.class).get(0);
    Team team = parent.joinTeam("t", 2);
    Application other = sandbox.open();
    // Holding this latch keeps the exit from being announced until the next join is under way.
    ElementContext context = ((ApplicationImpl) other).context();
    Call<Team> next;
    try (Transaction unused =
        context.store().begin(context.beginCall(null), ControlLayout.EXIT_LATCH)) {
      ProcessHandle.of(child.pid()).orElseThrow().destroyForcibly();
      assertFails(Status.TEAM_BROKEN, team::await);
      next = Call.of(() -> parent.joinTeam("t", 2)).asleep();
    }
    assertThat(child.waitFor().cause()).isEqualTo(Exit.Cause.KILLED);
    Thread.sleep(Await.BRIEFLY.toMillis());
    assertThat(next.isDone()).isFalse();
    assertThat(other.joinTeam("t", 2).rank() + next.result().rank()).isEqualTo(1);
  }
}
