package dev.ppl.bench.torture;

import dev.ppl.CountingSemaphore;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/** A semaphore of two permits has at most two live holders, and gets both permits back. */
final class PermitTrial extends Trial {
  /** The tokens of both holders, in one word so that they are read at one instant. */
  private static final int HOLDERS = 1;

  private final CountingSemaphore semaphore;

  PermitTrial(Setting setting) {
    super(setting);
    semaphore = application.createSemaphore(name, 2);
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    Optional<CountingSemaphore.Permit> permit = semaphore.tryHold(randomTimeout(random, faultFree));
    if (permit.isPresent()) {
      enter();
      maybePause(random, faultFree);
      leave();
      permit.get().close();
    }
  }

  private void enter() {
    while (true) {
      long holders = page.get(HOLDERS);
      int first = (int) (holders >>> 32);
      int second = (int) holders;
      if (isLive(first) && isLive(second)) {
        require(
            false,
            "a third permit, besides those of %s and %s",
            Tally.describe(first),
            Tally.describe(second));
        return;
      }
      if (page.replace(HOLDERS, holders, pair(isLive(first) ? first : second, me))) {
        return;
      }
    }
  }

  private void leave() {
    while (true) {
      long holders = page.get(HOLDERS);
      if (page.replace(
          HOLDERS, holders, pair(unlessMine((int) (holders >>> 32)), unlessMine((int) holders)))) {
        return;
      }
    }
  }

  private boolean isLive(int token) {
    return token != 0 && !tally.isGone(token);
  }

  private int unlessMine(int token) {
    return token == me ? 0 : token;
  }

  private static long pair(int first, int second) {
    return (long) first << 32 | second;
  }

  @Override
  void verify() {
    CountingSemaphore.State state = semaphore.read();
    require(state.equals(new CountingSemaphore.State(2, 2, 0)), "after the phase it is %s", state);
    semaphore.delete();
  }
}
