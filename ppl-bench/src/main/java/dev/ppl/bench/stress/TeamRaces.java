package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.Application;
import dev.ppl.SharedLongs;
import dev.ppl.Team;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/**
 * A team of two forms for both or neither, and its collectives miss no value, wake-up or leaving.
 */
public final class TeamRaces {
  private static final AtomicLong NAMES = new AtomicLong();

  private TeamRaces() {}

  private static String newName() {
    return "team " + NAMES.incrementAndGet();
  }

  /** Two time-outs race the forming. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded", expect = ACCEPTABLE, desc = "They met")
  @Outcome(id = "timed out, timed out", expect = ACCEPTABLE, desc = "They missed")
  @Outcome(expect = FORBIDDEN, desc = "A withdrawn member counted, or broke the team")
  @State
  public static class JoinTimeout {
    private final String name = newName();

    private String join(Application side) {
      return BoundedWaits.briefly(
          timeout -> {
            try (Team team = side.joinTeam(name, 2, timeout)) {
              return team.size() == 2;
            }
          });
    }

    @Actor
    public void left(LL_Result result) {
      result.r1 = join(Sides.LEFT);
    }

    @Actor
    public void right(LL_Result result) {
      BoundedWaits.stagger();
      result.r2 = join(Sides.RIGHT);
    }
  }

  /** A member's leaving races the other's falling asleep. */
  @JCStressTest
  @Outcome(id = "succeeded, TEAM_BROKEN", expect = ACCEPTABLE, desc = "Only the second round broke")
  @Outcome(
      expect = FORBIDDEN,
      desc = "The leaving was missed, or broke a round that it had entered")
  @State
  public static class Leave {
    private final String name = newName();

    @Actor
    public void left(LL_Result result) {
      BoundedWaits.untilWoken(
          timeout -> {
            try (Team team = Sides.LEFT.joinTeam(name, 2, timeout)) {
              result.r1 = await(team);
              result.r2 = await(team);
              return true;
            }
          });
    }

    @Actor
    public void right() {
      BoundedWaits.untilWoken(
          timeout -> {
            try (Team team = Sides.RIGHT.joinTeam(name, 2, timeout)) {
              BoundedWaits.stagger();
              team.await(timeout);
              BoundedWaits.stagger();
              return true;
            }
          });
    }
  }

  private static String await(Team team) {
    return BoundedWaits.untilWoken(
        timeout -> {
          team.await(timeout);
          return true;
        });
  }

  /** Plain writes before a collective, and its own values, race the other member's reads. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded", expect = ACCEPTABLE, desc = "Each saw every value")
  @Outcome(
      expect = FORBIDDEN,
      desc = "A value was stale or from a later round, or a wake-up was lost")
  @State
  public static class Visibility {
    private static final int ROUNDS = 20;

    private final String name = newName();
    private final SharedLongs words = Sides.LEFT.createLongs(null, 2);

    private String exchange(Application side) {
      return BoundedWaits.untilWoken(
          timeout -> {
            try (Team team = side.joinTeam(name, 2, timeout)) {
              boolean correct = true;
              for (long round = 1; round <= ROUNDS; round++) {
                words.set(team.rank(), round);
                if (round % 4 == 0) {
                  BoundedWaits.stagger();
                }
                team.await(timeout);
                correct &= words.get(1 - team.rank()) == round;
                correct &= team.allReduce(round + team.rank(), Team.Op.SUM) == 2 * round + 1;
                correct &= team.allReduce(-round, Team.Op.MAX) == -round;
              }
              if (!correct) {
                throw new IllegalStateException("a member has read a wrong value");
              }
              return true;
            }
          });
    }

    @Actor
    public void left(LL_Result result) {
      result.r1 = exchange(Sides.LEFT);
    }

    @Actor
    public void right(LL_Result result) {
      result.r2 = exchange(Sides.RIGHT);
    }

    @Arbiter
    public void judge() {
      words.close();
    }
  }
}
