package dev.ppl.bench.torture;

import dev.ppl.Event;
import dev.ppl.Subscription;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** A subscriber receives every trigger of every peer, once and in order, whoever dies meanwhile. */
final class BroadcastTrial extends Trial {
  private final Event event;
  private final Semaphore ownTriggers = new Semaphore(0);
  private final Map<Integer, Integer> latestBySender = new HashMap<>();
  private @Nullable Subscription subscription;
  private int sent;

  BroadcastTrial(Setting setting) {
    super(setting);
    event = application.createEvent(name);
  }

  @Override
  List<Step> steps() {
    subscription = event.subscribe(this::onTrigger);
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    maybePause(random, faultFree);
    event.trigger((long) me << 32 | ++sent);
    ownTriggers.acquire();
  }

  /** The library logs what an AST throws, and any output of a worker fails the run. */
  private void onTrigger(long parameter) {
    int sender = (int) (parameter >>> 32);
    int number = (int) parameter;
    Integer latest = latestBySender.put(sender, number);
    require(
        latest == null || number == latest + 1,
        "trigger %d of %s came after %d",
        number,
        Tally.describe(sender),
        latest);
    if (sender == me) {
      ownTriggers.release();
    }
  }

  @Override
  void quiesce() {
    Objects.requireNonNull(subscription).close();
  }

  @Override
  void verify() {
    event.delete();
  }
}
