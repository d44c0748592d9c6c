package dev.ppl.bench.torture;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;

/**
 * Numbered parcels go through an element. Each one that was sent arrives once, unless a receiver
 * was killed in the call that took it.
 */
abstract class ConveyorTrial extends Trial {
  private static final int NUMBERED = 1;

  /** At rest, how many were killed in a call that takes a parcel for good. */
  private static final int TAKING = 2;

  /** From here, the marks of each parcel. A parcel's number is its word. */
  private static final int PARCELS = 3;

  private static final long SENT = 1;
  private static final long REFUSED = 2;
  private static final long RECEIVED = 4;

  ConveyorTrial(Setting setting) {
    super(setting);
  }

  /** Tells whether senders should hold back, so that receivers often have to wait. */
  abstract boolean isBackedUp();

  /** Returns false if the time ran out. */
  abstract boolean send(int parcel, Duration timeoutNanos) throws InterruptedException;

  /** Takes a parcel for good. */
  abstract OptionalLong receive(Duration timeoutNanos) throws InterruptedException;

  /** Judges and deletes the element, which is empty by now. */
  abstract void judgeEmpty() throws InterruptedException;

  @Override
  final List<Step> steps() {
    return List.of(this::produce, this::consume);
  }

  private void produce(SplittableRandom random, boolean calm) throws InterruptedException {
    dawdle(random, calm);
    if (!calm && isBackedUp()) {
      standBack();
    } else {
      long parcel = PARCELS + page.add(NUMBERED, 1);
      if (parcel < Tally.PAGE_WORDS) {
        page.mark((int) parcel, send((int) parcel, patience(random, calm)) ? SENT : REFUSED);
      }
    }
  }

  void consume(SplittableRandom random, boolean calm) throws InterruptedException {
    page.add(TAKING, 1);
    try {
      OptionalLong parcel = receive(patience(random, calm));
      if (parcel.isPresent()) {
        noteReceived(parcel.getAsLong(), false);
      }
    } finally {
      page.add(TAKING, -1);
    }
  }

  final void noteReceived(long parcel, boolean mayRepeat) {
    require(parcel >= PARCELS && parcel < end(), "nobody sent parcel %d", parcel);
    long marks = page.mark((int) parcel, RECEIVED);
    require(mayRepeat || (marks & RECEIVED) == 0, "parcel %d arrived twice", parcel);
  }

  private long end() {
    return Math.min(PARCELS + page.get(NUMBERED), Tally.PAGE_WORDS);
  }

  /** Takes a parcel that is left at rest. */
  boolean takeLeftover() throws InterruptedException {
    OptionalLong parcel = receive(Duration.ZERO);
    parcel.ifPresent(number -> noteReceived(number, false));
    return parcel.isPresent();
  }

  @Override
  final void judge() throws InterruptedException {
    while (takeLeftover()) {}
    List<Integer> lost = new ArrayList<>();
    for (int parcel = PARCELS; parcel < end(); parcel++) {
      long marks = page.get(parcel) & (SENT | REFUSED | RECEIVED);
      require(marks != (REFUSED | RECEIVED), "parcel %d arrived though it timed out", parcel);
      if (marks == SENT) {
        lost.add(parcel);
      }
    }
    require(
        lost.size() <= page.get(TAKING),
        "parcels %s are lost, with %d receivers killed",
        lost,
        page.get(TAKING));
    judgeEmpty();
  }
}
