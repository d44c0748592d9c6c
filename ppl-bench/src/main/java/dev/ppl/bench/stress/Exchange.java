package dev.ppl.bench.stress;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.WorkQueue;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * A new element through which the right side gives something and either side takes it.
 *
 * @param element the right side's handle
 */
record Exchange(
    Element element, Runnable give, BoundedWaits.Call takeLeft, BoundedWaits.Call takeRight) {
  private static final long VALUE = 0x0123456789ABCDEFL;
  private static final byte[] MESSAGE = "a message of several words".getBytes(UTF_8);

  static Exchange semaphore() {
    CountingSemaphore left = Sides.LEFT.createSemaphore(null, 2, 0);
    CountingSemaphore right = Sides.right(left, CountingSemaphore.class);
    return new Exchange(right, right::increment, left::tryDecrement, right::tryDecrement);
  }

  static Exchange event() {
    Event left = Sides.LEFT.createEvent(null);
    Event right = Sides.right(left, Event.class);
    return new Exchange(right, () -> right.triggerOne(VALUE), taking(left), taking(right));
  }

  private static BoundedWaits.Call taking(Event event) {
    return timeout -> event.await(timeout).equals(Optional.of(VALUE));
  }

  private static BoundedWaits.Call taking(WorkQueue queue) {
    return timeout -> queue.tryRemove(timeout).equals(OptionalLong.of(VALUE));
  }

  private static BoundedWaits.Call taking(Mailbox mailbox) {
    return timeout -> Arrays.equals(mailbox.tryReceive(timeout).orElse(null), MESSAGE);
  }

  static Exchange gate() {
    Gate left = Sides.LEFT.createGate(null, 1, 1, Gate.Mode.REPEATS_COUNT);
    Gate right = Sides.right(left, Gate.class);
    return new Exchange(right, right::post, left::await, right::await);
  }

  static Exchange workQueue() {
    WorkQueue left = Sides.LEFT.createWorkQueue(null);
    WorkQueue right = Sides.right(left, WorkQueue.class);
    return new Exchange(right, () -> right.insert(VALUE), taking(left), taking(right));
  }

  static Exchange mailbox() {
    Mailbox left = Sides.LEFT.createMailbox(null, 64);
    Mailbox right = Sides.right(left, Mailbox.class);
    // A handle maps the file at its first use, which would dwarf the race.
    BoundedWaits.within(Duration.ZERO, taking(left));
    BoundedWaits.within(Duration.ZERO, taking(right));
    Runnable send =
        () -> BoundedWaits.within(Duration.ZERO, timeout -> right.trySend(MESSAGE, timeout));
    return new Exchange(right, send, taking(left), taking(right));
  }

  /** At a barrier the giver arrives too, so it blocks until the taker has arrived. */
  static Exchange barrier() {
    Barrier left = Sides.LEFT.createBarrier(null, 2);
    Barrier right = Sides.right(left, Barrier.class);
    return new Exchange(
        right, () -> BoundedWaits.untilWoken(arriving(right)), arriving(left), arriving(right));
  }

  private static BoundedWaits.Call arriving(Barrier barrier) {
    return timeout -> barrier.await(timeout) == 0;
  }

  /** Deletes the element, and tells how much there was left to take. */
  String finish() {
    int left = 0;
    while (left < 2
        && BoundedWaits.within(Duration.ZERO, takeRight).equals(BoundedWaits.SUCCEEDED)) {
      left++;
    }
    element.delete();
    return left + " left";
  }
}
