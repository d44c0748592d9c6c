package dev.ppl.core.wait;

import dev.ppl.shm.Region;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The sleep of one virtual thread. A futex wait would pin its carrier, so it parks, and its
 * participation's dispatcher thread unparks it when a peer sends a notification.
 */
final class ParkedThread implements Subscribers.Subscriber {
  /*
   * A thread that waits for a grant subscribes to its request's node, so only the one that is
   * granted wakes. Any other subscribes to the event count, and asks for notifications in its mask.
   *
   * Where only one waiter can succeed, as at a lock, waking them all would cost n steps for each of
   * n threads. So the threads of this process that wait for the same condition form a queue, and
   * only the first subscribes. When that one stops waiting, for whatever reason, it wakes the next.
   *
   * Invariant: a parked thread has subscribed, or is in a queue behind another thread.
   * Takes effect: it subscribes before its last check of the condition, as in Wait.
   * Death: a lost notification is made up for like any lost wake-up.
   * Progress: depends on the dispatcher thread.
   */

  /** The queues of one participation. Their monitor guards them. */
  static final class Queues {
    private final Map<Long, Link<Wait>> byCondition = new HashMap<>();
  }

  /** In place of the number of a condition: every waiter is woken. */
  static final int NO_QUEUE = -1;

  private final Wait wait;
  private final Subscribers subscribers;
  private final Queues queues;
  private final Link<Subscribers.Subscriber> subscription = new Link<>(this);
  private final Link<Wait> turn;
  private @Nullable Long condition;
  private @Nullable Region eventCountMemory;
  private @Nullable PendingWait pending;
  private int node;
  private long key;
  private long eventCount;
  private volatile int expectedCount;

  ParkedThread(Wait wait, Subscribers subscribers, Queues queues) {
    this.wait = wait;
    this.subscribers = subscribers;
    this.queues = queues;
    turn = new Link<>(wait);
  }

  /** Says which request the next sleeps wait for; null if they wait for the event count. */
  void awaitGrant(@Nullable PendingWait pending, int node, long key) {
    this.pending = pending;
    this.node = node;
    this.key = key;
  }

  /** Prepares to park. The caller checks its condition once more afterwards. */
  void subscribe(Region memory, long eventCount, int channels, int conditionNumber) {
    if (pending != null) {
      subscribers.add(node, subscription);
    } else if (conditionNumber == NO_QUEUE || isFirstInQueue(eventCount, conditionNumber)) {
      this.eventCount = eventCount;
      eventCountMemory = memory;
      subscribers.add((int) eventCount, subscription);
      expectedCount = memory.getIntVolatile(eventCount);
      EventCount.requestRelay(memory, eventCount, channels);
    }
  }

  /** Joins the queue for a condition if need be, and tells whether this thread is its first. */
  private boolean isFirstInQueue(long eventCount, int conditionNumber) {
    synchronized (queues) {
      if (!turn.isLinked()) {
        condition = eventCount << Integer.SIZE | conditionNumber;
        turn.appendTo(queues.byCondition.computeIfAbsent(condition, unused -> new Link<>(null)));
      }
      return Objects.requireNonNull(queues.byCondition.get(condition)).next() == turn;
    }
  }

  @Override
  public void onNotified() {
    boolean due =
        pending != null
            ? pending.isGranted(node, key)
            : Objects.requireNonNull(eventCountMemory).getIntVolatile(eventCount) != expectedCount;
    if (due) {
      wait.wake();
    }
  }

  /** Unsubscribes, and lets the next in the queue take over. It may be repeated. */
  void leave() {
    subscribers.remove(subscription);
    if (condition != null) {
      synchronized (queues) {
        turn.remove();
        Link<Wait> queue = queues.byCondition.get(condition);
        if (queue != null && queue.isLinked()) {
          queue.next().item().wake();
        } else {
          queues.byCondition.remove(condition);
        }
        condition = null;
      }
    }
  }
}
