package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.LongArray;
import dev.ppl.ProcessPool;
import dev.ppl.Status;
import dev.ppl.Team;
import dev.ppl.core.testing.Call;
import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class PoolTeamTest extends PoolFixture {
  private ProcessPool pool;

  @BeforeAll
  void startPool() {
    pool = pool(3);
  }

  @AfterAll
  void closePool() {
    pool.close();
  }

  @AfterEach
  void thePoolStillFormsTeams() throws Exception {
    assertThat(pool.<Long>team(team -> team.allReduce(team.rank() + 1, Team.Op.SUM)))
        .containsExactly(6L, 6L, 6L);
  }

  @Test
  void aWorkersRankIsItsPosition() throws Exception {
    assertThat(pool.<List<Long>>team(team -> List.of((long) team.rank(), pid())))
        .isEqualTo(
            IntStream.range(0, 3)
                .mapToObj(rank -> List.of((long) rank, pool.workers().get(rank).pid()))
                .toList());
  }

  @Test
  void theFailureThatBrokeTheTeamIsThrownOnceAllHaveEnded() {
    LongArray broken = counters(1);
    Throwable thrown =
        catchThrowable(
            () ->
                pool.team(
                    team -> {
                      if (team.rank() == 2) {
                        team.close();
                        await(() -> broken.getAndAdd(0, 0) == 2);
                        throw new IOException("the real reason");
                      }
                      try {
                        return team.allReduce(1, Team.Op.SUM);
                      } finally {
                        broken.getAndAdd(0, 1);
                      }
                    }));

    assertThat(thrown).isInstanceOf(ExecutionException.class).hasMessageContaining("rank 2");
    assertThat(thrown.getCause()).isInstanceOf(IOException.class).hasMessage("the real reason");
  }

  @Test
  void aKilledMemberEndsTheOthersWaits() {
    Throwable thrown =
        catchThrowable(
            () ->
                pool.team(
                    team -> {
                      if (team.rank() == 1) {
                        signal("KILL", pid());
                        sleepUntilInterrupted();
                      }
                      return team.allReduce(1, Team.Op.SUM);
                    }));

    assertStatus(thrown.getCause(), Status.WORKER_DIED);
  }

  @Test
  void aMemberThatNeverJoinsEndsTheOthersWaits() {
    UnreadableOnce capture = new UnreadableOnce(counters(1));
    assertStatus(
        catchThrowable(() -> pool.team(team -> capture.toString())).getCause(),
        Status.NOT_SERIALIZABLE);
  }

  @Test
  void aBodyThatCannotBeSentIsNamed() {
    Thread capture = Thread.currentThread();
    assertStatus(
        catchThrowable(() -> pool.team(team -> capture.getName())).getCause(),
        Status.NOT_SERIALIZABLE,
        "java.lang.Thread");
  }

  @Test
  void anInterruptCancelsTheMembers() throws Exception {
    LongArray begun = counters(1);
    FutureTask<List<Object>> call =
        new FutureTask<>(
            () ->
                pool.team(
                    team -> {
                      begun.getAndAdd(0, 1);
                      sleepUntilInterrupted();
                      return null;
                    }));
    Thread caller = new Thread(call);
    caller.start();
    await(() -> begun.getAndAdd(0, 0) == 3);
    caller.interrupt();

    assertThat(failureOf(call)).isInstanceOf(InterruptedException.class);
  }

  @Test
  void teamsOfSeveralCallersTakeTurns() throws Exception {
    List<Call<Void>> callers = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      long own = i;
      callers.add(
          Call.run(
              () -> {
                for (int round = 0; round < 50; round++) {
                  assertThat(pool.<Long>team(team -> team.allReduce(own, Team.Op.SUM)))
                      .containsOnly(3 * own);
                }
              }));
    }
    for (Call<Void> caller : callers) {
      caller.result();
    }
  }

  private record UnreadableOnce(LongArray reads) implements Serializable {
    private Object readResolve() throws InvalidObjectException {
      if (reads.getAndAdd(0, 1) == 0) {
        throw new InvalidObjectException("not here");
      }
      return this;
    }
  }
}
