package dev.ppl.bench.torture;

import dev.ppl.Element;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Team;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeoutException;

/** A collective gives the right value or breaks the team, and a team goes with its last member. */
final class TeamTrial extends Trial {
  private static final int MOST_COLLECTIVES = 40;

  /** Long enough to take several rounds. */
  private static final int LONGEST_ARRAY = 10_000;

  TeamTrial(Setting setting) {
    super(setting);
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    try (Team team = application.joinTeam(name, WorkerSet.SIZE, randomTimeout(random, faultFree))) {
      List<Integer> tokens = team.allGather(me);
      require(tokens.get(team.rank()) == me, "rank %d is not its own in %s", team.rank(), tokens);
      // Every member draws the same calls from this.
      SplittableRandom commonRandom = new SplittableRandom(team.broadcast(0, random.nextLong()));
      for (int left = commonRandom.nextInt(MOST_COLLECTIVES); left > 0; left--) {
        maybePause(random, faultFree);
        collective(
            team,
            tokens,
            commonRandom,
            faultFree || random.nextInt(16) > 0 ? FOREVER : randomTimeout(random, false));
      }
    } catch (TimeoutException gaveUp) {
      backOff();
    } catch (PplException failure) {
      // A team is full until its dead member has been recovered.
      boolean expected =
          failure.status() == Status.TEAM_BROKEN || failure.status() == Status.ELEMENT_IN_USE;
      if (faultFree || !expected) {
        throw failure;
      }
      require(!String.valueOf(failure.getMessage()).contains(" called "), "%s", failure);
      backOff();
    }
  }

  private void collective(
      Team team, List<Integer> tokens, SplittableRandom commonRandom, Duration timeout)
      throws InterruptedException, TimeoutException {
    long factor = commonRandom.nextInt(1, 1 << 20);
    long expected = factor * tokens.stream().mapToLong(token -> token).sum();
    switch (commonRandom.nextInt(4)) {
      case 0 -> team.await(timeout);
      case 1 -> {
        long sum = team.allReduce(factor * me, Team.Op.SUM);
        require(sum == expected, "a sum is %d, not %d", sum, expected);
      }
      case 2 -> {
        double[] values = new double[commonRandom.nextInt(LONGEST_ARRAY)];
        Arrays.setAll(values, index -> (double) (factor * me + index));
        team.allReduce(values, Team.Op.SUM);
        for (int index = 0; index < values.length; index++) {
          if (values[index] != (double) (expected + (long) index * team.size())) {
            require(false, "the sum at %d of %d is wrong", index, values.length);
          }
        }
      }
      default -> {
        int root = commonRandom.nextInt(team.size());
        long[] sent = commonRandom.longs(commonRandom.nextInt(LONGEST_ARRAY)).toArray();
        long[] received = team.broadcast(root, team.rank() == root ? sent : null);
        require(
            Arrays.equals(received, sent),
            "%d values from rank %d have changed",
            sent.length,
            root);
      }
    }
  }

  @Override
  void verify() {
    require(application.find(name, Element.class).isEmpty(), "the team outlived its members");
  }
}
