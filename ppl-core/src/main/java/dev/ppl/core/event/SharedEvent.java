package dev.ppl.core.event;

import static dev.ppl.core.element.RequestLayout.NOTIFY;
import static dev.ppl.core.element.RequestLayout.SUBSCRIBE;
import static dev.ppl.core.element.RequestLayout.TAKE;
import static dev.ppl.core.event.EventLayout.BEGUN;
import static dev.ppl.core.event.EventLayout.BROADCAST;
import static dev.ppl.core.event.EventLayout.CURRENT;
import static dev.ppl.core.event.EventLayout.IN_FLIGHT;
import static dev.ppl.core.event.EventLayout.MADE_AFTER;
import static dev.ppl.core.event.EventLayout.OPEN_GRANTS;
import static dev.ppl.core.event.EventLayout.PARAMETER;
import static dev.ppl.core.event.EventLayout.QUEUED;
import static dev.ppl.core.event.EventLayout.RECEIVED;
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
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.trace.Trace;
import dev.ppl.core.wait.CallRecord;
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
   * A trigger is in one of four places:
   *
   *   the word   the fast path. It holds one small trigger while all lists are empty, and both putting
   *              and taking it are one compare-and-set
   *   queued     a node on the queue, while no request is pending
   *   current    being granted to the pending requests, one request in each step
   *   in flight  granted, until every owner has collected it or given up
   *
   * A broadcast may have any number of requests to grant, and a step can change only a few words. So
   * one step makes the trigger current, and each later step grants one request. Whoever takes the latch
   * finishes a current trigger before anything else, which makes it atomic to every caller. A reset
   * is made atomic in the same way.
   *
   * A subscription is renewed in the step that grants it. To keep the same trigger from granting the
   * renewal too, each request records how many triggers had begun when it was made, and a trigger stops
   * at the first request that is younger than itself.
   *
   * A trigger counts its open grants, and remembers whether any was collected. If none was, it goes
   * back to the head of the queue. For example, with A and B waiting:
   *
   *   T  queues trigger 7, makes it current, and grants it to A       open: current, A
   *   T  is killed, and so is A, before it wakes
   *   R  recovers T, takes the latch, and so grants 7 to B            open: A, B
   *   R  recovers A, and cancels its request                          open: B
   *   B  collects 7, and the next sweep frees the trigger. Had B died too, 7 would be queued again.
   *
   * Wrapping. The count of begun triggers has 64 bits and is only compared for equality. For the word's
   * version, see FastPathWord: between two latched operations it needs none, because a word that has
   * changed and changed back means exactly what it meant before.
   *
   * Invariant: no trigger stays queued while a request is pending. While any list is in use, the word
   *   is disabled and holds no trigger.
   * Takes effect: a trigger when it is in the word or the queue.
   * Death: see the example. A trigger moves from the word to the queue in one step.
   * Progress: lock-free while a single small trigger passes through the word, else blocking.
   */

  private final NotificationDispatcher dispatcher;
  private final Listeners listeners;
  private final int wordAt;

  SharedEvent(ElementContext context, ElementKey key, NotificationDispatcher dispatcher) {
    super(context, key);
    this.dispatcher = dispatcher;
    listeners = dispatcher.listeners;
    wordAt = cell + WORD;
  }

  /** Returns how to build an event. */
  public static ElementInitializer initializer() {
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new EventKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {
        tx.set(cell + WORD, FastPathWord.enabled(tx.get(cell + WORD), 0));
        tx.set(cell + EventLayout.RESETTING, 0);
      }
    };
  }

  @Override
  public NotificationDispatcher dispatcher() {
    return dispatcher;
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
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      moveWordToQueue(tx, Heap.Purpose.STORAGE);
      queue(tx, parameter, all, Heap.Purpose.STORAGE);
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void queue(Transaction tx, long parameter, boolean all, Heap.Purpose purpose) {
    int trigger = nodes.allocate(tx, purpose);
    tx.set(trigger + PARAMETER, parameter);
    tx.set(trigger + BROADCAST, all ? 1 : 0);
    NodeList.append(tx, cell + QUEUED, trigger);
  }

  /** Moves the word's trigger to the queue, before any list is used. */
  private void moveWordToQueue(Transaction tx, Heap.Purpose purpose) {
    long word = tx.get(wordAt);
    if (holdsTrigger(word)) {
      queue(tx, EventLayout.parameter(word), EventLayout.isBroadcast(word), purpose);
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
    for (int left = backoff.initialSpins(); left >= 0; left--) {
      long word = memory.getLongVolatile(wordAt);
      if (tryTakeFromWord(word)) {
        return EventLayout.parameter(word);
      }
      if (FastPathWord.isDisabled(word)) {
        break;
      }
      Thread.onSpinWait();
    }
    return awaitSlowly(timeout);
  }

  private boolean tryTakeFromWord(long word) {
    return (int) word > 0 && exists() && memory.compareAndSetLong(wordAt, word, emptied(word));
  }

  private @Nullable Long awaitSlowly(long timeout) throws InterruptedException {
    CallRecord call = beginCall();
    try (Wait wait = call.beginWait(backoff, timeout).at(this)) {
      // Taking a queued trigger moves fewer cache lines than being granted one.
      do {
        long word = memory.getLongVolatile(wordAt);
        if (tryTakeFromWord(word)) {
          return EventLayout.parameter(word);
        }
      } while (memory.getLongVolatile((long) cell + QUEUED) == 0 && wait.spin());
      long ticket = context.newTicket(call);
      int node;
      try (Transaction tx = latch(call, wait.remaining())) {
        Long parameter = takeOldest(tx);
        if (parameter != null || wait.remaining() == 0) {
          commitAndGrant(tx);
          return parameter;
        }
        node = enqueue(tx, ticket, TAKE);
        tx.commit();
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return null;
      }
      return awaitGrant(wait, node, ticket) ? collect(call, node, ticket) : null;
    } catch (Error e) {
      call.failed = true;
      throw e;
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

  private int enqueue(Transaction tx, long ticket, int type) {
    int node = requests.enqueue(tx, ticket, type);
    tx.set(node + MADE_AFTER, tx.get(cell + BEGUN));
    return node;
  }

  @Override
  public boolean occurred() {
    long word = memory.getLongVolatile(wordAt);
    checkUsable();
    if (!FastPathWord.isDisabled(word)) {
      return holdsTrigger(word);
    }
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      boolean queued = holdsTrigger(tx.get(wordAt)) || tx.get(cell + QUEUED) != 0;
      commitAndGrant(tx);
      return queued;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void reset() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      tx.set(wordAt, emptied(tx.get(wordAt)));
      tx.set(cell + EventLayout.RESETTING, 1);
      tx.commit();
      finishReset(tx);
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void finishReset(Transaction tx) {
    nodes.freeList(tx, cell + QUEUED);
    tx.set(cell + EventLayout.RESETTING, 0);
    tx.commit();
  }

  @Override
  public Subscription listen(DeliveryMode mode, Consumer<Long> sink) {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      // This request is about to be granted the trigger, which a full application must allow.
      moveWordToQueue(tx, Heap.Purpose.WAITING);
      if (mode != DeliveryMode.SUBSCRIPTION) {
        cancel(tx, listeners.find(id, mode));
      }
      long ticket = context.newTicket(call);
      int node = enqueue(tx, ticket, mode == DeliveryMode.SUBSCRIPTION ? SUBSCRIBE : NOTIFY);
      tx.commit();
      Listener listener = new Listener(listeners, memory, id, mode, node, ticket, sink);
      listeners.add(listener);
      commitAndGrant(tx);
      return () -> unsubscribe(listener);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void unsubscribe(Listener listener) {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      cancel(tx, listener);
    } catch (PplException failure) {
      if (failure.status() != Status.CLOSED && failure.status() != Status.NO_SUCH_ELEMENT) {
        throw failure;
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void disable() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      cancel(tx, listeners.find(id, DeliveryMode.AST));
      cancel(tx, listeners.find(id, DeliveryMode.SIGNAL));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void cancel(Transaction tx, @Nullable Listener listener) {
    int request = listener == null ? 0 : listeners.pendingRequest(listener);
    if (listener != null && request != 0) {
      requests.discard(tx, request);
      listeners.forgetIfEnded(listener);
    }
  }

  @Override
  protected void beforeChange(Transaction tx) {
    FastPathWord.disable(memory, wordAt);
    if (tx.get(cell + EventLayout.RESETTING) != 0) {
      finishReset(tx);
    }
    // A trigger that a dead participant began goes first, or an older one could return behind it.
    if (tx.get(cell + CURRENT) != 0) {
      grantWaiters(tx);
    }
  }

  @Override
  protected void afterChange(Transaction tx) {
    if (tx.get(cell + CellLayout.WAITING_LIST) == 0 && tx.get(cell + QUEUED) == 0) {
      if (tx.get(cell + IN_FLIGHT) != 0) {
        requests.sweepGranted(tx);
      }
      if (tx.get(cell + IN_FLIGHT) == 0 && tx.get(cell + QUEUED) == 0) {
        FastPathWord.enable(memory, wordAt);
      }
    }
  }

  @Override
  protected void grantWaiters(Transaction tx) {
    while (tx.get(cell + CURRENT) != 0 || tx.get(cell + CellLayout.WAITING_LIST) != 0) {
      int request = requests.oldestPending(tx);
      int trigger = tx.getInt(cell + CURRENT);
      if (trigger == 0) {
        if (request == 0 || !beginNextTrigger(tx)) {
          return;
        }
      } else if (request == 0 || tx.get(request + MADE_AFTER) == tx.get(cell + BEGUN)) {
        tx.set(cell + CURRENT, 0);
        endGrant(tx, trigger);
        tx.commit();
      } else if (!grantTrigger(tx, trigger, request)) {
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
    // Being current counts as an open grant, so the trigger is not freed before all are made.
    tx.set(trigger + OPEN_GRANTS, 1);
    tx.set(trigger + RECEIVED, 0);
    tx.set(cell + CURRENT, trigger);
    tx.add(cell + BEGUN, 1);
    tx.commit();
    return true;
  }

  /** Returns false if there is no room to renew a subscription; a later call goes on from there. */
  private boolean grantTrigger(Transaction tx, int trigger, int request) {
    int type = requests.type(request);

    try {
      tx.set(request + SUCCESSOR, type == SUBSCRIBE ? renew(tx, request) : 0);
    } catch (PplException | LatchWaitAbortedException noNode) {
      tx.rollBack();
      return false;
    }
    if (tx.get(trigger + BROADCAST) != 0) {
      tx.add(trigger + OPEN_GRANTS, 1);
    } else {
      tx.set(cell + CURRENT, 0);
    }
    tx.set(request + PARAMETER, tx.get(trigger + PARAMETER));
    tx.set(request + TRIGGER, trigger);
    if (type != TAKE) {
      tx.set(
          request + NodeLayout.TYPE,
          RequestLayout.withDetail(
              tx.get(request + NodeLayout.TYPE), NotificationDispatcher.nextSerial(memory)));
    }
    requests.grant(tx, request, false);
    return true;
  }

  private int renew(Transaction tx, int subscription) {
    int renewal = enqueue(tx, RequestLayout.ticket(requests.state(subscription)), SUBSCRIBE);
    tx.set(renewal + NodeLayout.TYPE, tx.get(subscription + NodeLayout.TYPE));
    return renewal;
  }

  @Override
  protected void onGrantEnded(Transaction tx, int node, boolean collected) {
    int trigger = tx.getInt(node + TRIGGER);
    if (collected) {
      tx.set(trigger + RECEIVED, 1);
    }
    endGrant(tx, trigger);
  }

  private void endGrant(Transaction tx, int trigger) {
    if (tx.add(trigger + OPEN_GRANTS, -1) == 0) {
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
    nodes.freeList(tx, cell + QUEUED);
    nodes.freeList(tx, cell + IN_FLIGHT);
  }
}
