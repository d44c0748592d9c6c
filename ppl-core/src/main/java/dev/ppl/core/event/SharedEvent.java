package dev.ppl.core.event;

import static dev.ppl.core.element.RequestLayout.NOTIFY;
import static dev.ppl.core.element.RequestLayout.SUBSCRIBE;
import static dev.ppl.core.element.RequestLayout.TAKE;
import static dev.ppl.core.event.EventLayout.BEGUN;
import static dev.ppl.core.event.EventLayout.CURRENT;
import static dev.ppl.core.event.EventLayout.IN_FLIGHT;
import static dev.ppl.core.event.EventLayout.MADE_AFTER;
import static dev.ppl.core.event.EventLayout.OPEN_HAND_OVERS;
import static dev.ppl.core.event.EventLayout.PARAMETER;
import static dev.ppl.core.event.EventLayout.QUEUED;
import static dev.ppl.core.event.EventLayout.RECEIVED;
import static dev.ppl.core.event.EventLayout.SERVES_ALL;
import static dev.ppl.core.event.EventLayout.SUCCESSOR;
import static dev.ppl.core.event.EventLayout.TRIGGER;
import static dev.ppl.core.event.EventLayout.WORD;
import static dev.ppl.core.event.EventLayout.emptied;
import static dev.ppl.core.event.EventLayout.holdsTrigger;

import dev.ppl.Event;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Subscription;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.element.Kind;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.trace.Trace;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An event: a queue of triggers that meets a queue of requests. */
@SuppressWarnings("serial")
public final class SharedEvent extends AbstractElement implements Event, Listenable<Long> {
  /*
   * Invariant: once served, no trigger is queued while a request is pending. A trigger lives until
   *   all its hand-overs have ended, and returns to the head of the queue if nobody collected it.
   *   While any ring is in use, the word is slow and holds no trigger.
   * Takes effect: a trigger when it is in the word or the queue. From the queue it serves one
   *   request a step, and whoever has the latch next finishes that before doing anything else, so
   *   it is atomic to every caller.
   * Death: see the invariant. A trigger moves from the word to the queue in one step.
   * Progress: lock-free while a single small trigger passes through the word, else blocking.
   */

  private final NotificationDispatcher courier;
  private final int wordAt;

  /** Makes a handle. */
  public SharedEvent(ElementContext context, ElementKey identity, NotificationDispatcher courier) {
    super(context, identity);
    this.courier = courier;
    wordAt = cell + WORD;
  }

  /** Returns how to build an event. */
  public static ElementInitializer blueprint() {
    return new ElementInitializer() {
      @Override
      public Kind kind() {
        return Kind.EVENT;
      }

      @Override
      public void build(ElementContext context, Transaction tx, int cell, long id) {
        tx.set(cell + WORD, FastPathWord.reopened(tx.get(cell + WORD), 0));
      }
    };
  }

  @Override
  public NotificationDispatcher courier() {
    return courier;
  }

  @Override
  public void trigger() {
    trigger(0, true);
  }

  @Override
  public void trigger(long parameter) {
    trigger(parameter, true);
  }

  private void trigger(long parameter, boolean all) {
    Trace trace = waits.trace();
    if (trace != null) {
      trace.triggered(this, parameter);
    }
    long word = memory.getLongVolatile(wordAt);
    checkUsable();
    if ((int) word != 0
        || !EventLayout.fitsWord(parameter)
        || !memory.compareAndSetLong(wordAt, word, word | EventLayout.contents(parameter, all))) {
      triggerSlowly(parameter, all);
    }
  }

  private void triggerSlowly(long parameter, boolean all) {
    try (Transaction tx = latch()) {
      emptyWord(tx, Heap.Purpose.STORAGE);
      queue(tx, parameter, all, Heap.Purpose.STORAGE);
      settle(tx);
    }
  }

  private void queue(Transaction tx, long parameter, boolean all, Heap.Purpose need) {
    int trigger = nodes.allocate(tx, need);
    tx.set(trigger + PARAMETER, parameter);
    tx.set(trigger + SERVES_ALL, all ? 1 : 0);
    NodeList.append(tx, cell + QUEUED, trigger);
  }

  /** Moves the word's trigger to the queue, before any ring is used. */
  private void emptyWord(Transaction tx, Heap.Purpose need) {
    long word = tx.get(wordAt);
    if (holdsTrigger(word)) {
      queue(tx, EventLayout.parameter(word), EventLayout.servesAll(word), need);
      tx.set(wordAt, emptied(word));
      tx.commit();
    }
  }

  @Override
  public void triggerOne(long parameter) {
    trigger(parameter, false);
  }

  @Override
  public Long await() throws InterruptedException {
    return Objects.requireNonNull(await(Timeouts.FOREVER));
  }

  @Override
  public Optional<Long> await(Duration timeout) throws InterruptedException {
    return Optional.ofNullable(await(Timeouts.nanos(timeout)));
  }

  private @Nullable Long await(long timeout) throws InterruptedException {
    waits.enter();
    for (int left = pace.glances(); left >= 0; left--) {
      long word = memory.getLongVolatile(wordAt);
      if (takeQuickly(word)) {
        return EventLayout.parameter(word);
      }
      if (FastPathWord.isSlow(word)) {
        break;
      }
      Thread.onSpinWait();
    }
    return awaitSlowly(timeout);
  }

  private boolean takeQuickly(long word) {
    return (int) word > 0 && exists() && memory.compareAndSetLong(wordAt, word, emptied(word));
  }

  private @Nullable Long awaitSlowly(long timeout) throws InterruptedException {
    try (Wait wait = waits.begin(pace, timeout).at(this)) {
      // Taking a queued trigger moves fewer cache lines than being served one.
      do {
        long word = memory.getLongVolatile(wordAt);
        if (takeQuickly(word)) {
          return EventLayout.parameter(word);
        }
      } while (memory.getLongVolatile((long) cell + QUEUED) == 0 && wait.spin());
      long ticket = context.newTicket();
      int node;
      try (Transaction tx = latch(wait.remaining())) {
        Long parameter = takeOldest(tx);
        if (parameter != null || wait.remaining() == 0) {
          settle(tx);
          return parameter;
        }
        node = enqueue(tx, ticket, TAKE);
        tx.commit();
      } catch (LatchWaitAbortedException impatience) {
        impatience.rethrowInterrupt();
        return null;
      }
      return awaitGrant(wait, node, ticket) ? collect(node, ticket) : null;
    }
  }

  private @Nullable Long takeOldest(Transaction tx) {
    long word = tx.get(wordAt);
    if (holdsTrigger(word)) {
      tx.set(wordAt, emptied(word));
      return EventLayout.parameter(word);
    }
    int trigger = NodeList.first(tx, cell + QUEUED);
    if (trigger == 0) {
      return null;
    }
    NodeList.remove(tx, trigger);
    nodes.free(tx, trigger);
    return tx.get(trigger + PARAMETER);
  }

  private int enqueue(Transaction tx, long ticket, int sort) {
    int node = requests.enqueue(tx, ticket, sort);
    tx.set(node + MADE_AFTER, tx.get(cell + BEGUN));
    return node;
  }

  @Override
  public boolean occurred() {
    long word = memory.getLongVolatile(wordAt);
    checkUsable();
    if (!FastPathWord.isSlow(word)) {
      return holdsTrigger(word);
    }
    try (Transaction tx = latch()) {
      boolean queued = holdsTrigger(tx.get(wordAt)) || tx.get(cell + QUEUED) != 0;
      settle(tx);
      return queued;
    }
  }

  @Override
  public void reset() {
    try (Transaction tx = latch()) {
      tx.set(wordAt, emptied(tx.get(wordAt)));
      nodes.freeRing(tx, cell + QUEUED);
      settle(tx);
    }
  }

  @Override
  public Subscription listen(DeliveryMode way, Consumer<Long> sink) {
    try (Transaction tx = latch()) {
      // This request is about to be served the trigger, which a full application must allow.
      emptyWord(tx, Heap.Purpose.WAITING);
      if (way != DeliveryMode.SUBSCRIPTION) {
        cancel(tx, courier.pendingRequest(id, way));
      }
      long ticket = context.newTicket();
      int node = enqueue(tx, ticket, way == DeliveryMode.SUBSCRIPTION ? SUBSCRIBE : NOTIFY);
      tx.commit();
      Listener listener = new Listener(memory, id, way, node, ticket, sink);
      courier.add(listener);
      settle(tx);
      return () -> unsubscribe(listener);
    }
  }

  private void unsubscribe(Listener listener) {
    try (Transaction tx = latch()) {
      cancel(tx, courier.pendingRequest(listener));
    } catch (PplException failure) {
      if (failure.status() != Status.CLOSED && failure.status() != Status.NO_SUCH_ELEMENT) {
        throw failure;
      }
    }
  }

  @Override
  public void disable() {
    try (Transaction tx = latch()) {
      cancel(tx, courier.pendingRequest(id, DeliveryMode.AST));
      cancel(tx, courier.pendingRequest(id, DeliveryMode.SIGNAL));
    }
  }

  private void cancel(Transaction tx, int request) {
    if (request != 0) {
      requests.discard(tx, request);
      courier.forgetCancelled();
    }
  }

  @Override
  protected void prepare(Transaction tx) {
    FastPathWord.shut(memory, wordAt);
    // A trigger that a dead participant began goes first, or an older one could return behind it.
    if (tx.get(cell + CURRENT) != 0) {
      serve(tx);
    }
  }

  @Override
  protected void finish(Transaction tx) {
    if (tx.get(cell + CellLayout.WAITING) == 0 && tx.get(cell + QUEUED) == 0) {
      if (tx.get(cell + IN_FLIGHT) != 0) {
        requests.sweepHanded(tx);
      }
      if (tx.get(cell + IN_FLIGHT) == 0 && tx.get(cell + QUEUED) == 0) {
        FastPathWord.reopen(memory, wordAt);
      }
    }
  }

  @Override
  protected void serve(Transaction tx) {
    while (tx.get(cell + CURRENT) != 0 || tx.get(cell + CellLayout.WAITING) != 0) {
      int request = requests.oldest(tx);
      int trigger = tx.getInt(cell + CURRENT);
      if (trigger == 0) {
        if (request == 0 || !beginNextTrigger(tx)) {
          return;
        }
      } else if (request == 0 || tx.get(request + MADE_AFTER) == tx.get(cell + BEGUN)) {
        tx.set(cell + CURRENT, 0);
        closeHandOver(tx, trigger);
        tx.commit();
      } else if (!handOver(tx, trigger, request)) {
        return;
      }
    }
  }

  private boolean beginNextTrigger(Transaction tx) {
    int trigger = NodeList.first(tx, cell + QUEUED);
    if (trigger == 0) {
      return false;
    }
    NodeList.remove(tx, trigger);
    NodeList.append(tx, cell + IN_FLIGHT, trigger);
    // Being current counts as one hand-over, so that the trigger outlives its first few.
    tx.set(trigger + OPEN_HAND_OVERS, 1);
    tx.set(trigger + RECEIVED, 0);
    tx.set(cell + CURRENT, trigger);
    tx.add(cell + BEGUN, 1);
    tx.commit();
    return true;
  }

  /** Returns false if there is no room to renew a subscription; a later call goes on from there. */
  private boolean handOver(Transaction tx, int trigger, int request) {
    int sort = requests.sort(request);
    long ticket = RequestLayout.ticket(requests.state(request));
    try {
      tx.set(request + SUCCESSOR, sort == SUBSCRIBE ? enqueue(tx, ticket, SUBSCRIBE) : 0);
    } catch (PplException | LatchWaitAbortedException noNode) {
      tx.rollBack();
      return false;
    }
    if (tx.get(trigger + SERVES_ALL) != 0) {
      tx.add(trigger + OPEN_HAND_OVERS, 1);
    } else {
      tx.set(cell + CURRENT, 0);
    }
    tx.set(request + PARAMETER, tx.get(trigger + PARAMETER));
    tx.set(request + TRIGGER, trigger);
    if (sort != TAKE) {
      tx.set(
          request + NodeLayout.SORT,
          RequestLayout.sortWord(sort, NotificationDispatcher.nextSerial(memory)));
    }
    requests.grant(tx, request, false);
    if (sort != TAKE) {
      NotificationDispatcher.summon(memory, RequestLayout.owner(ticket));
    }
    return true;
  }

  @Override
  protected void endHandOver(Transaction tx, int node, boolean collected) {
    int trigger = tx.getInt(node + TRIGGER);
    if (collected) {
      tx.set(trigger + RECEIVED, 1);
    }
    closeHandOver(tx, trigger);
  }

  private void closeHandOver(Transaction tx, int trigger) {
    if (tx.add(trigger + OPEN_HAND_OVERS, -1) == 0) {
      NodeList.remove(tx, trigger);
      if (tx.get(trigger + RECEIVED) != 0) {
        nodes.free(tx, trigger);
      } else {
        NodeList.prepend(tx, cell + QUEUED, trigger);
      }
    }
  }

  @Override
  protected void freeContents(Transaction tx) {
    nodes.freeRing(tx, cell + QUEUED);
    nodes.freeRing(tx, cell + IN_FLIGHT);
  }
}
