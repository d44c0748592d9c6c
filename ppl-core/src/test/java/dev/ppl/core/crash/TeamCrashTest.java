package dev.ppl.core.crash;

import static dev.ppl.Team.Op.SUM;
import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Element;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Team;
import dev.ppl.core.testing.Call;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TeamCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  /** Two members in the survivor, and the victim's. */
  private record Members(Team first, Team second, Team victim) {
    static Members of(CrashRun run) throws Exception {
      Application survivor = run.survivor();
      Call<Team> first = run.sleeper(() -> survivor.joinTeam("t", 3));
      Call<Team> second = run.sleeper(() -> survivor.joinTeam("t", 3));
      Team victim = run.victim().joinTeam("t", 3);
      return new Members(first.result(), second.result(), victim);
    }
  }

  /** Returns a call's result, or else the status of its failure. */
  private static Object outcome(Call<?> call) throws Exception {
    try {
      return call.result();
    } catch (PplException failure) {
      return failure.status();
    }
  }

  @Test
  void theLastToEnterCompletesAReductionForEveryoneOrNobody() throws Exception {
    points.atEach(
        run -> {
          Members members = Members.of(run);
          Call<Long> first = run.sleeper(() -> members.first.allReduce(1, SUM));
          Call<Long> second = run.sleeper(() -> members.second.allReduce(2, SUM));
          run.crash(() -> members.victim.allReduce(4, SUM));
          run.<Object>allOrNothing(outcome(first), Status.TEAM_BROKEN, 7L);
          assertThat(outcome(second)).isEqualTo(outcome(first));
          assertFails(Status.TEAM_BROKEN, members.first::await);
        });
  }

  @Test
  void aMemberThatDiesWaitingHasEnteredOrNot() throws Exception {
    points.atEach(
        run -> {
          Members members = Members.of(run);
          Call<Long> first = run.sleeper(() -> members.first.allReduce(1, SUM));
          AtomicReference<Call<Long>> second = new AtomicReference<>();
          run.crash(
              () -> members.victim.allReduce(4, SUM),
              () -> second.set(Call.of(() -> members.second.allReduce(2, SUM))));
          run.<Object>allOrNothing(outcome(first), Status.TEAM_BROKEN, 7L);
          assertThat(outcome(second.get())).isEqualTo(outcome(first));
        });
  }

  @Test
  void aBroadcastOfSeveralBufferfulsArrivesWholeOrFails() throws Exception {
    String text = "x".repeat(40_000) + "y";
    points.atEach(
        run -> {
          Members members = Members.of(run);
          Call<String> first = run.sleeper(() -> members.first.broadcast(2, null));
          Call<String> second = run.sleeper(() -> members.second.broadcast(2, null));
          run.crash(() -> members.victim.broadcast(2, text));
          run.<Object>allOrNothing(outcome(first), Status.TEAM_BROKEN, text);
          assertThat(outcome(second)).isEqualTo(outcome(first));
        });
  }

  @Test
  void leavingWakesTheOthersWhereverItIsCutShort() throws Exception {
    points.atEach(
        run -> {
          Members members = Members.of(run);
          Call<Void> waiter = run.blocked(members.first::await);
          run.crash(members.victim::close);
          assertFails(Status.TEAM_BROKEN, waiter::result).hasMessageContaining("rank 2");
          members.second.close();
          assertThat(run.survivor().find("t", Element.class)).isEmpty();
        });
  }

  @Test
  @Tag("slow")
  void theLastToJoinFormsTheTeamOrLeavesItsPlaceFree() throws Exception {
    points.atEach(
        run -> {
          Application survivor = run.survivor();
          Application victim = run.victim();
          Call<Team> join = run.sleeper(() -> survivor.joinTeam("t", 2));
          run.crash(() -> victim.joinTeam("t", 2));
          try (Team replacement = survivor.joinTeam("t", 2, Duration.ZERO)) {
            assertThat(run.completed()).isFalse();
            assertThat(List.of(join.result().rank(), replacement.rank())).containsExactly(0, 1);
          } catch (TimeoutException teamHadFormed) {
            assertFails(Status.TEAM_BROKEN, join.result()::await);
          }
        });
  }

  @Test
  @Tag("slow")
  void aTeamWhoseOnlyJoinerDiesOrWithdrawsIsRemoved() throws Exception {
    points.atEach(
        run -> {
          Application survivor = run.survivor();
          Application victim = run.victim();
          run.crash(() -> timeOut(victim, 2));
          assertThat(survivor.find("t", Element.class)).isEmpty();
        });
  }

  private static void timeOut(Application application, int size) throws InterruptedException {
    try {
      application.joinTeam("t", size, Duration.ZERO);
    } catch (TimeoutException expected) {
      return;
    }
    throw new AssertionError("the team formed early");
  }

  @Test
  @Tag("slow")
  void theNameOfABrokenTeamPassesOnWhereverItsTakerDies() throws Exception {
    points.atEach(
        run -> {
          Members members = Members.of(run);
          members.victim.close();
          Application victim = run.victim();
          run.crash(() -> victim.joinTeam("t", 1));
          assertThat(run.survivor().joinTeam("t", 1).allReduce(3, SUM)).isEqualTo(3);
          assertFails(Status.TEAM_BROKEN, members.first::await);
        });
  }

  @Test
  @Tag("slow")
  void aDeadJoinerEndsTheJoinEvenIfItsRecovererDiesToo() throws Exception {
    points.atEachOfRecovery(
        run -> {
          Application survivor = run.survivor();
          Application victim = run.victim();
          Call<Team> join = run.sleeper(() -> survivor.joinTeam("t", 3));
          run.victim.sleeper(() -> victim.joinTeam("t", 3));
          run.crash(() -> {});
          assertFails(Status.TEAM_BROKEN, join::result)
              .hasMessageContaining("participant 1 had joined");
        });
  }
}
