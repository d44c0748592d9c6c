package dev.ppl.bench.torture;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;

/**
 * Numbered items go through an element. Each one that was sent arrives once, unless a receiver was
 * killed in the call that took it.
 */
abstract class ProducerConsumerTrial extends Trial {
  private static final int NUMBERED = 1;

  /** Receives in progress. After the phase, this is how many receivers were killed in one. */
  private static final int TAKING = 2;

  /** The first of the words that hold each item's flags. An item's number is its word's index. */
  private static final int FIRST_ITEM = 3;

  private static final long SENT = 1;
  private static final long REFUSED = 2;
  private static final long RECEIVED = 4;

  private final int pairs;

  ProducerConsumerTrial(Setting setting) {
    this(setting, 1);
  }

  /** Makes a trial in which each worker has some pairs of a producer and a consumer. */
  ProducerConsumerTrial(Setting setting, int pairs) {
    super(setting);
    this.pairs = pairs;
  }

  /** Tells whether senders should hold back, so that receivers often have to wait. */
  abstract boolean isBackedUp();

  /** Returns false if the time ran out, or there was no room. */
  abstract boolean send(int item, Duration timeout) throws InterruptedException;

  /** Removes an item permanently, or returns empty if the time ran out. */
  abstract OptionalLong receive(Duration timeout) throws InterruptedException;

  /** Verifies and deletes the element, which is empty by now. */
  abstract void verifyEmpty() throws InterruptedException;

  @Override
  final List<Step> steps() {
    List<Step> steps = new ArrayList<>();
    for (int pair = 0; pair < pairs; pair++) {
      steps.add(this::produce);
      steps.add(this::consume);
    }
    return steps;
  }

  void produce(SplittableRandom random, boolean faultFree) throws InterruptedException {
    maybePause(random, faultFree);
    if (!faultFree && isBackedUp()) {
      backOff();
    } else {
      sendNext(randomTimeout(random, faultFree));
    }
  }

  /** Numbers an item, and tells whether it was sent. */
  final boolean sendNext(Duration timeout) throws InterruptedException {
    long item = FIRST_ITEM + page.add(NUMBERED, 1);
    if (item >= Tally.PAGE_WORDS) {
      return false;
    }
    boolean sent = send((int) item, timeout);
    page.setBits((int) item, sent ? SENT : REFUSED);
    return sent;
  }

  void consume(SplittableRandom random, boolean faultFree) throws InterruptedException {
    page.add(TAKING, 1);
    try {
      OptionalLong item = receive(randomTimeout(random, faultFree));
      if (item.isPresent()) {
        noteReceived(item.getAsLong(), false);
      }
    } finally {
      page.add(TAKING, -1);
    }
  }

  final void noteReceived(long item, boolean mayRepeat) {
    require(item >= FIRST_ITEM && item < end(), "nobody sent item %d", item);
    long flags = page.setBits((int) item, RECEIVED);
    require(mayRepeat || (flags & RECEIVED) == 0, "item %d arrived twice", item);
  }

  private long end() {
    return Math.min(FIRST_ITEM + page.get(NUMBERED), Tally.PAGE_WORDS);
  }

  /** Takes an item that is left after the phase, and tells whether there was one. */
  boolean takeLeftover() throws InterruptedException {
    OptionalLong item = receive(Duration.ZERO);
    item.ifPresent(number -> noteReceived(number, false));
    return item.isPresent();
  }

  @Override
  final void verify() throws InterruptedException {
    while (takeLeftover()) {}
    List<Integer> lost = new ArrayList<>();
    for (int item = FIRST_ITEM; item < end(); item++) {
      long flags = page.get(item) & (SENT | REFUSED | RECEIVED);
      require(flags != (REFUSED | RECEIVED), "item %d arrived though it was refused", item);
      if (flags == SENT) {
        lost.add(item);
      }
    }
    require(
        lost.size() <= page.get(TAKING),
        "items %s are lost, with %d receivers killed",
        lost,
        page.get(TAKING));
    verifyEmpty();
  }
}
