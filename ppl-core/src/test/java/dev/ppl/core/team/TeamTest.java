package dev.ppl.core.team;

import static dev.ppl.Team.Op.MAX;
import static dev.ppl.Team.Op.MIN;
import static dev.ppl.Team.Op.SUM;
import static dev.ppl.core.testing.Await.BRIEFLY;
import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.Status;
import dev.ppl.Team;
import dev.ppl.core.section.Sections;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Teams whose members are participations of this JVM. */
class TeamTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private interface Body<T> {
    T run(Team team) throws Exception;
  }

  /** Returns the members in rank order. They join in the opposite order. */
  private List<Team> form(int size) throws Exception {
    List<Application> applications = Stream.generate(sandbox::open).limit(size).toList();
    List<Call<Team>> joins = new ArrayList<>();
    for (int rank = size - 1; rank >= 0; rank--) {
      Application application = applications.get(rank);
      Call<Team> join = Call.of(() -> application.joinTeam("t", size));
      joins.add(0, rank > 0 ? join.asleep() : join);
    }
    return results(joins);
  }

  private static <T> List<T> results(List<Call<T>> calls) throws Exception {
    List<T> results = new ArrayList<>();
    for (Call<T> call : calls) {
      results.add(call.result());
    }
    return results;
  }

  private static <T> List<T> onEach(List<Team> members, Body<T> body) throws Exception {
    return results(members.stream().map(team -> Call.of(() -> body.run(team))).toList());
  }

  @Test
  void ranksFollowTheIndexesAndSharesCoverALengthEvenly() throws Exception {
    List<Team> members = form(3);
    assertThat(members).extracting(Team::rank).containsExactly(0, 1, 2);
    assertThat(members).extracting(Team::size).containsOnly(3);
    assertThat(members)
        .extracting(team -> team.from(8) + "-" + team.to(8))
        .containsExactly("0-3", "3-6", "6-8");
    assertThat(members).extracting(team -> team.to(1) - team.from(1)).containsExactly(1L, 0L, 0L);
    assertThat(members.get(2).to(Long.MAX_VALUE)).isEqualTo(Long.MAX_VALUE);
    assertThatThrownBy(() -> members.get(0).from(-1)).isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void reductionsCombineInRankOrder() throws Exception {
    double[] doubles = {1e16, 1, -1e16, 1}; // Each order of adding these has its own rounding.
    long[] longs = {Long.MAX_VALUE, -7, 8, 0};
    List<List<Number>> results =
        onEach(
            form(4),
            team -> {
              double real = doubles[team.rank()];
              long whole = longs[team.rank()];
              return List.<Number>of(
                  team.allReduce(real, SUM),
                  team.allReduce(real, MIN),
                  team.allReduce(real, MAX),
                  team.allReduce(whole, SUM),
                  team.allReduce(whole, MIN),
                  team.allReduce(whole, MAX));
            });
    assertThat(results)
        .containsOnly(List.of(1.0, -1e16, 1e16, Long.MIN_VALUE, -7L, Long.MAX_VALUE));
  }

  @Test
  void noMemberReadsAValueOfAnotherRound() throws Exception {
    List<Integer> wrong =
        onEach(
            form(3),
            team -> {
              int count = 0;
              for (long round = 0; round < 5_000; round++) {
                count +=
                    team.allReduce(round << (20 * team.rank()), SUM)
                            == round + (round << 20) + (round << 40)
                        ? 0
                        : 1;
              }
              return count;
            });
    assertThat(wrong).containsOnly(0);
  }

  @Test
  void arraysOfAnyLengthAreReduced() throws Exception {
    List<Team> members = form(3);
    for (int length : new int[] {0, 1, 4096, 4097, 20_000}) {
      for (Team.Op op : Team.Op.values()) {
        double factor = op == SUM ? 6 : op == MIN ? 1 : 3;
        List<double[]> results =
            onEach(
                members,
                team -> {
                  double[] values =
                      IntStream.range(0, length)
                          .mapToDouble(i -> i * (team.rank() + 1.0))
                          .toArray();
                  team.allReduce(values, op);
                  return values;
                });
        double[] expected = IntStream.range(0, length).mapToDouble(i -> i * factor).toArray();
        assertThat(results).allMatch(values -> Arrays.equals(values, expected));
      }
    }
  }

  @Test
  void valuesOfAnySizeAreGatheredAndBroadcast() throws Exception {
    List<Object> values = Arrays.asList(-1, null, "x".repeat(100_000) + "y", 2L, 0.5, List.of("a"));
    List<Team> members = form(values.size());
    assertThat(onEach(members, team -> team.allGather(values.get(team.rank()))))
        .containsOnly(values);
    for (int root = 0; root < values.size(); root++) {
      int sender = root;
      assertThat(onEach(members, team -> team.<Object>broadcast(sender, values.get(team.rank()))))
          .allMatch(received -> Objects.equals(received, values.get(sender)));
    }
  }

  @Test
  void aBadArgumentLeavesTheMemberInStep() throws Exception {
    List<Team> members = form(2);
    Team first = members.get(0);
    assertFails(Status.NOT_SERIALIZABLE, () -> first.allGather(new Object()));
    assertFails(Status.NOT_SERIALIZABLE, () -> first.broadcast(0, List.of(new Object())));
    assertThatThrownBy(() -> first.broadcast(2, 1)).hasMessageContaining("give a root from 0 to 1");
    assertThatThrownBy(() -> first.allReduce(1, null)).isInstanceOf(NullPointerException.class);
    assertThat(onEach(members, team -> team.allReduce(1, SUM))).containsOnly(2L);
  }

  @Test
  void membersThatMakeDifferentCallsAllFail() throws Exception {
    checkOutOfStep(
        team -> team.rank() == 0 ? team.allGather(1) : team.allReduce(1, SUM), "allGather(value)");
    checkOutOfStep(
        team -> team.allReduce(1.0, team.rank() == 0 ? MIN : SUM), "allReduce(double, MIN)");
    checkOutOfStep(team -> team.broadcast(team.rank() / 2, 1), "broadcast(1, value)");
    checkOutOfStep(
        team -> {
          team.allReduce(new double[team.rank() == 1 ? 9_000 : 2], SUM);
          return 0;
        },
        "9000");
  }

  private void checkOutOfStep(Body<?> body, String mention) throws Exception {
    onEach(
        form(3),
        team ->
            assertFails(Status.TEAM_BROKEN, () -> body.run(team)).hasMessageContaining(mention));
  }

  @Test
  void aMemberThatLeavesBreaksOnlyTheCollectivesThatItHasNotEntered() throws Exception {
    List<Team> members = form(3);
    Call<Long> leaver = Call.of(() -> members.get(1).allReduce(5, SUM)).asleep();
    assertThatThrownBy(members.get(1)::await).isInstanceOf(IllegalStateException.class);
    members.get(1).close();
    assertFails(Status.CLOSED, leaver::result);
    List<Team> others = List.of(members.get(0), members.get(2));
    assertThat(onEach(others, team -> team.allReduce(1, SUM))).containsOnly(7L);
    for (Team other : others) {
      assertFails(Status.TEAM_BROKEN, other::await)
          .hasMessageContaining("rank 1 (participant 1) has left");
      assertFails(Status.TEAM_BROKEN, other::await).hasMessageContaining("an earlier collective");
    }
    assertThat(sandbox.files()).as("the control file").hasSize(1);
  }

  @Test
  void aWaitWithNoTimeToSleepStillReportsAMemberThatHasLeft() throws Exception {
    List<Team> members = form(2);
    members.get(1).close();
    assertFails(Status.TEAM_BROKEN, () -> members.get(0).await(Duration.ZERO))
        .hasMessageContaining("rank 1 (participant 1) has left");
  }

  @Test
  void anInterruptOrATimeOutMakesTheMemberLeave() throws Exception {
    List<Team> members = form(2);
    assertThatThrownBy(() -> members.get(0).await(BRIEFLY))
        .isInstanceOf(TimeoutException.class)
        .hasMessageContaining("rank 1");
    members.get(1).await(Duration.ZERO);
    assertFails(Status.TEAM_BROKEN, members.get(1)::await)
        .hasMessageContaining("after a collective failed");

    List<Team> next = form(2);
    Call<Void> waiter = Call.run(next.get(0)::await).asleep();
    waiter.interrupt();
    assertThatThrownBy(waiter::result).isInstanceOf(InterruptedException.class);
    assertFails(Status.TEAM_BROKEN, next.get(0)::await);
  }

  @Test
  void aSignalEndsAJoinOrACollective() throws Exception {
    Application application = sandbox.open();
    Event alarm = application.createEvent("alarm");
    List<Team> members = form(2);
    for (Call.Action wait :
        List.<Call.Action>of(() -> application.joinTeam("lonely", 2), members.get(0)::await)) {
      Call<Void> waiter =
          Call.run(
                  () -> {
                    alarm.enableSignal(7);
                    wait.run();
                  })
              .asleep();
      alarm.trigger();
      assertFails(Status.SIGNALLED, waiter::result);
    }
    assertThat(application.find("lonely", Element.class)).isEmpty();
    assertFails(Status.TEAM_BROKEN, members.get(0)::await);
  }

  @Test
  void aJoinerThatGivesUpDoesNotDisturbTheOthers() throws Exception {
    Application application = sandbox.open();
    Call<Team> patient = Call.of(() -> application.joinTeam("t", 3)).asleep();
    assertThatThrownBy(() -> application.joinTeam("t", 3, BRIEFLY))
        .isInstanceOf(TimeoutException.class);
    Call<Team> interrupted = Call.of(() -> application.joinTeam("t", 3)).asleep();
    interrupted.interrupt();
    assertThatThrownBy(interrupted::result).isInstanceOf(InterruptedException.class);
    Call<Team> second = Call.of(() -> application.joinTeam("t", 3)).asleep();
    assertThat(application.joinTeam("t", 3, Duration.ZERO).rank()).isEqualTo(2);
    assertThat(results(List.of(patient, second))).extracting(Team::rank).containsExactly(0, 1);
  }

  @Test
  void aWrongJoinIsRefusedAndLeavesNothing() throws Exception {
    Application application = sandbox.open();
    application.createBarrier("b");
    assertFails(Status.INCOMPATIBLE_ELEMENT, () -> application.joinTeam("b", 1));
    assertThatThrownBy(() -> application.joinTeam("t", 0)).hasMessageContaining("from 1 to 4096");
    Call<Team> first = Call.of(() -> application.joinTeam("t", 2)).asleep();
    assertThatThrownBy(() -> application.joinTeam("t", 3))
        .hasMessageContaining("a size of 2, not 3");
    try (Team second = application.joinTeam("t", 2);
        Team unused = first.result()) {
      assertFails(Status.ELEMENT_IN_USE, () -> application.joinTeam("t", second.size()));
    }
    assertThat(application.find("t", Element.class)).isEmpty();
  }

  @Test
  void aNameIsFreeOnceAMemberHasLeftThoughOthersStay() throws Exception {
    String name = "n".repeat(255);
    Application application = sandbox.open();
    Call<Team> stayer = Call.of(() -> application.joinTeam(name, 2)).asleep();
    application.joinTeam(name, 2).close();
    try (Team next = application.joinTeam(name, 1)) {
      assertThat(next.allGather("alone")).containsExactly("alone");
      Await.sound(application);
      assertFails(Status.TEAM_BROKEN, stayer.result()::await);
    }
  }

  @Test
  void leavingTheApplicationEndsOwnWaitsAndBreaksTheTeam() throws Exception {
    Application stayer = sandbox.open();
    Application leaver = sandbox.open();
    Call<Team> join = Call.of(() -> stayer.joinTeam("formed", 2));
    Team theirs = leaver.joinTeam("formed", 2);
    Call<Void> waiting = Call.run(theirs::await).asleep();
    Call<Team> ourJoin = Call.of(() -> stayer.joinTeam("forming", 3)).asleep();
    Call<Team> theirJoin = Call.of(() -> leaver.joinTeam("forming", 3)).asleep();
    leaver.close();
    assertFails(Status.CLOSED, waiting::result);
    assertFails(Status.CLOSED, theirJoin::result);
    assertFails(Status.CLOSED, theirs::await);
    theirs.close();
    assertFails(Status.TEAM_BROKEN, ourJoin::result)
        .hasMessageContaining("participant 1 had joined");
    join.result().await();
    assertFails(Status.TEAM_BROKEN, join.result()::await);
  }

  @Test
  void aReservedTeamHasTheRanksThatItsMembersAreGiven() throws Exception {
    Teams teams = teamsOfANewParticipant();
    Teams.Reservation reservation = teams.reserve("t", 2);
    Call<Team> first = Call.of(() -> teams.joinReserved("t", 2, 1)).asleep();
    assertFails(Status.ELEMENT_IN_USE, () -> teams.joinReserved("t", 2, 1));
    assertFails(Status.ELEMENT_IN_USE, () -> teams.join("t", 2));
    List<Team> members = List.of(teamsOfANewParticipant().joinReserved("t", 2, 0), first.result());
    reservation.close();
    assertThat(onEach(members, team -> team.allReduce(1, SUM) + team.rank()))
        .containsExactly(2L, 3L);
  }

  @Test
  void endingAReservationFailsEarlyAndLateMembers() throws Exception {
    Teams teams = teamsOfANewParticipant();
    Teams.Reservation reservation = teams.reserve("t", 3);
    Call<Team> early = Call.of(() -> teams.joinReserved("t", 3, 0)).asleep();
    reservation.close();
    assertFails(Status.TEAM_BROKEN, () -> teams.joinReserved("t", 3, 1));
    assertFails(Status.TEAM_BROKEN, early::result).hasMessageContaining("called it off");
    assertFails(Status.TEAM_BROKEN, () -> teams.joinReserved("t", 3, 2));
  }

  private Teams teamsOfANewParticipant() {
    return new Teams(Sections.participationOf(sandbox.open().createSharedMemory("any", 8)));
  }
}
