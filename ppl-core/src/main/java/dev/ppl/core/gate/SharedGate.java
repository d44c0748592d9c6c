package dev.ppl.core.gate;

import static dev.ppl.core.element.CellLayout.WAITING_LIST;
import static dev.ppl.core.element.RequestLayout.CANCELLED;
import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.LEAVING;
import static dev.ppl.core.element.RequestLayout.PENDING;
import static dev.ppl.core.gate.GateLayout.CHOSEN;
import static dev.ppl.core.gate.GateLayout.FIRST_OPENING;
import static dev.ppl.core.gate.GateLayout.ONCE_EACH;
import static dev.ppl.core.gate.GateLayout.POSTED;
import static dev.ppl.core.gate.GateLayout.POSTS;
import static dev.ppl.core.gate.GateLayout.POST_LIST;
import static dev.ppl.core.gate.GateLayout.WAITS;
import static dev.ppl.core.gate.GateLayout.WORD;
import static dev.ppl.core.gate.GateLayout.hasPassed;

import dev.ppl.Gate;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.element.Requests;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.PendingWait;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.time.Duration;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;

/** A gate, which lets a whole group through at one instant. */
@SuppressWarnings("serial")
public final class SharedGate extends AbstractElement implements Gate {
  /*
   * An opening releases a group of any size at one instant, which no step of a transaction could do.
   * So the latch's holder first writes the number of the coming opening into each chosen waiter's node,
   * and then raises the count of openings in the word. A waiter has passed once the count has reached
   * the number in its node.
   *
   * A waiter that gives up changes the word's version. Either that comes first, and the opening's
   * compare-and-set fails and the group is chosen again; or the waiter finds that it has passed.
   *
   * The word has only 40 bits for the openings. "Cleared" is a whole count that lags by at most one,
   * and supplies the rest, so the numbers in the nodes never wrap.
   *
   * Invariant: exactly `waits` requests and `posts` posts are part of each opening.
   * Takes effect: an opening at the compare-and-set of the word.
   * Death: numbers written for an opening that did not happen are rewritten by the next choice.
   * Progress: blocking, but giving up is lock-free.
   */

  private final long wordAt;
  private final PendingWait pendingPassage = new PendingPassage();

  SharedGate(ElementContext context, ElementKey key) {
    super(context, key);
    wordAt = (long) cell + WORD;
  }

  /** Returns how to build a gate. */
  public static ElementInitializer initializer(int posts, int waits, Mode mode) {
    Objects.requireNonNull(mode, "mode");
    if (posts < 0 || waits < 1) {
      throw new IllegalArgumentException(
          "a gate cannot take "
              + posts
              + " posts and "
              + waits
              + " waits; it needs at least 0 posts and 1 wait");
    }
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new GateKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {
        tx.set(cell + POSTS, posts);
        tx.set(cell + WAITS, waits);
        tx.set(cell + ONCE_EACH, mode == Mode.ONCE_EACH ? 1 : 0);
        long openings = GateLayout.openings(tx.get(cell + WORD), GateLayout.FIRST_BASE);
        tx.set(cell + FIRST_OPENING, openings);
        tx.set(cell + GateLayout.CLEARED, openings);
      }
    };
  }

  @Override
  public void post() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      if (tx.get(cell + ONCE_EACH) == 0) {
        tx.add(cell + POSTED, 1);
      } else {
        int post = nodes.allocate(tx, Heap.Purpose.STORAGE);
        tx.set(post + GateLayout.POSTER, context.roster().index());
        tx.set(post + CHOSEN, 0);
        NodeList.append(tx, cell + POST_LIST, post);
      }
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void await() throws InterruptedException {
    await(Timeouts.FOREVER);
  }

  @Override
  public boolean await(Duration timeout) throws InterruptedException {
    return await(Timeouts.nanos(timeout));
  }

  private boolean await(long timeout) throws InterruptedException {
    waits.enter();
    CallRecord call = beginCall();
    try (Wait wait = call.beginWait(backoff, timeout).at(this)) {
      long ticket = context.newTicket(call);
      int node;
      try (Transaction tx = latch(call, wait.remaining())) {
        node = requests.enqueue(tx, ticket, RequestLayout.TAKE);
        tx.set(node + CHOSEN, 0);
        commitAndGrant(tx);
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return false;
      }
      if (!wait.until(pendingPassage, node, ticket, memory, eventCount, Requests.channel(ticket))) {
        return false;
      }
      if (!requests.changePhase(node, ticket, PENDING, COLLECTED)
          && !requests.changePhase(node, ticket, LEAVING, COLLECTED)) {
        throw unusable();
      }
      requests.removeIfHeapIsLow(call, node, ticket);
      return true;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private final class PendingPassage implements PendingWait {
    @Override
    public boolean isGranted(int node, long ticket) {
      long openings = openings(memory.getLongVolatile(wordAt));
      return hasPassed(chosen(node), openings);
    }

    @Override
    public boolean isNotifiedByNode() {
      return true;
    }

    @Override
    public boolean tryCancel(CallRecord call, int node, long ticket) {
      if (!requests.changePhase(node, ticket, PENDING, LEAVING)) {
        return true;
      }
      long word;
      do {
        word = memory.getLongVolatile(wordAt);
      } while (!memory.compareAndSetLong(wordAt, word, GateLayout.nextVersion(word)));
      if (hasPassed(chosen(node), openings(word))) {
        return false;
      }
      requests.changePhase(node, ticket, LEAVING, CANCELLED);
      requests.removeFinished(call, node, ticket | CANCELLED);
      return true;
    }
  }

  private long chosen(int node) {
    return memory.getLongVolatile((long) node + CHOSEN);
  }

  @Override
  protected void grantWaiters(Transaction tx) {
    while (true) {
      long word = memory.getLongVolatile(wordAt);
      clearUsed(tx, word);
      if (!hasPosts(tx, word) || !choose(tx, WAITING_LIST, tx.get(cell + WAITS), word)) {
        return;
      }
      if (memory.compareAndSetLong(wordAt, word, GateLayout.opened(word))) {
        wakeChosen(tx, openings(word) + 1);
      }
    }
  }

  private void wakeChosen(Transaction tx, long opening) {
    int channels = 0;
    for (int node = NodeList.first(tx, cell + WAITING_LIST);
        node != 0;
        node = NodeList.next(tx, node)) {
      if (chosen(node) == opening && !requests.notifyOwner(node)) {
        channels |= Requests.channel(RequestLayout.ticket(requests.state(node)));
      }
    }
    wake(channels);
  }

  private long openings(long word) {
    return GateLayout.openings(word, memory.getLongVolatile((long) cell + GateLayout.CLEARED));
  }

  private void clearUsed(Transaction tx, long word) {
    for (int node = NodeList.first(tx, cell + WAITING_LIST); node != 0; ) {
      int next = NodeList.next(tx, node);
      if (RequestLayout.phase(requests.state(node)) == COLLECTED) {
        requests.discard(tx, node);
      }
      node = next;
    }
    if (openings(word) != tx.get(cell + GateLayout.CLEARED)) {
      for (int post = NodeList.first(tx, cell + POST_LIST); post != 0; ) {
        int next = NodeList.next(tx, post);
        if (hasPassed(chosen(post), openings(word))) {
          NodeList.remove(tx, post);
          nodes.free(tx, post);
          tx.commit();
        }
        post = next;
      }
      tx.set(cell + GateLayout.CLEARED, openings(word));
      tx.commit();
    }
  }

  private boolean hasPosts(Transaction tx, long word) {
    long posts = tx.get(cell + POSTS);
    if (tx.get(cell + ONCE_EACH) != 0) {
      return tx.get(cell + WAITING_LIST) != 0 && choose(tx, POST_LIST, posts, word);
    }
    long used = (openings(word) - tx.get(cell + FIRST_OPENING)) * posts;
    return tx.get(cell + POSTED) - used >= posts;
  }

  /** Marks a list's oldest nodes that count for the next opening, and unmarks the others. */
  private boolean choose(Transaction tx, int list, long wanted, long word) {
    Set<Integer> counted = tx.get(cell + ONCE_EACH) == 0 ? null : new HashSet<>();
    long found = 0;
    for (int node = NodeList.first(tx, cell + list); node != 0; node = NodeList.next(tx, node)) {
      if (!hasPassed(chosen(node), openings(word))) {
        long state = requests.state(node);
        int owner =
            list == WAITING_LIST ? RequestLayout.owner(state) : tx.getInt(node + GateLayout.POSTER);
        boolean counts =
            found < wanted
                && (list != WAITING_LIST || RequestLayout.phase(state) == PENDING)
                && (counted == null || counted.add(owner));
        long mark = counts ? openings(word) + 1 : 0;
        if (chosen(node) != mark) {
          memory.setLongRelease((long) node + CHOSEN, mark);
        }
        found += counts ? 1 : 0;
      }
    }
    return found == wanted;
  }

  @Override
  protected boolean hasUncollectedGrants(Transaction tx) {
    long word = memory.getLongVolatile(wordAt);
    for (int node = NodeList.first(tx, cell + WAITING_LIST);
        node != 0;
        node = NodeList.next(tx, node)) {
      if (hasPassed(chosen(node), openings(word))
          || RequestLayout.phase(requests.state(node)) == LEAVING) {
        return true;
      }
    }
    return false;
  }

  @Override
  protected void freeContents(Transaction tx) {
    nodes.freeList(tx, cell + POST_LIST);
  }
}
