package dev.ppl.core.barrier;

import static dev.ppl.core.barrier.BarrierLayout.ARRIVALS_SHIFT;
import static dev.ppl.core.barrier.BarrierLayout.EPOCH;
import static dev.ppl.core.barrier.BarrierLayout.QUORUM;
import static dev.ppl.core.barrier.BarrierLayout.ROUND;
import static dev.ppl.core.barrier.BarrierLayout.ROUND_SHIFT;
import static dev.ppl.core.barrier.BarrierLayout.SEALED;
import static dev.ppl.core.barrier.BarrierLayout.WORD;
import static dev.ppl.core.barrier.BarrierLayout.arrivals;
import static dev.ppl.core.element.CellLayout.HELD_LIST;

import dev.ppl.Barrier;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.GroupBackoff;
import dev.ppl.core.wait.KeptCall;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.PendingWait;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.shm.Region;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A barrier whose arrivals take one compare-and-set. */
@SuppressWarnings("serial")
public final class SharedBarrier extends AbstractElement implements Barrier {
  /*
   * The barrier is one word that holds the round and the number of arrivals, as in a Phaser. A caller
   * reads the word and the quorum, and then tries one of two compare-and-sets:
   *
   *   not the last  (round r, n arrivals) -> (r, n + 1), and then waits until the round is not r
   *   the last      (round r, n arrivals) -> (r + 1, 0), and then wakes the sleepers
   *
   * A waiter that gives up tries (r, n) -> (r, n - 1). If the round has ended by then, it has passed
   * after all. Deleting takes (r, 0) -> (r, SEALED), so it cannot succeed beside an arrival.
   *
   * With a quorum of 3, where B's time runs out just as C arrives:
   *
   *   A arrives         (5, 0) -> (5, 1)
   *   B arrives         (5, 1) -> (5, 2)
   *   B and C both read (5, 2), and only one compare-and-set can succeed:
   *   either C's        (5, 2) -> (6, 0)   B reads again, sees round 6, and returns normally
   *   or B's            (5, 2) -> (5, 1)   C reads again, and is now not the last: (5, 1) -> (5, 2)
   *
   * A count does not say whose arrivals it holds, and those of a dead participant must be withdrawn.
   * So each waiting thread also records its arrival in a node (ArrivalNodes), and ArrivalIntent keeps
   * the node and the count in step across a death.
   *
   * The quorum is a separate word. Whoever changes it then changes the stamp too, so that a caller who
   * decided on the old quorum fails its compare-and-set and decides again.
   *
   * Wrapping. The round has 22 bits. The epoch, which is at most a few thousand rounds old, extends it
   * to 64 bits, so a waiter that sleeps through any number of rounds still sees that its own is over.
   * The stamp has 12 bits. A stale compare-and-set can therefore succeed if its thread loses the
   * processor for an exact multiple of 4,096 changes, or of 2^22 rounds, and the arrivals and the last
   * writer are the same again. It then still adds one to the right count.
   *
   * Invariant: a round ends only when its arrivals, or they and the caller, make the quorum.
   * Takes effect: arriving, withdrawing and ending a round at a compare-and-set of the word.
   * Death: see ArrivalIntent. An enlistment is a hold, and reclaiming it lowers the quorum.
   * Progress: arriving and withdrawing wait for no other participant.
   */

  private static final long TIMED_OUT = -1;

  private final ArrivalNodes arrivalNodes;
  private final long wordAt;
  private final int wordIndex = index(WORD);
  private final int quorumIndex = index(QUORUM);
  private final int epochIndex = index(EPOCH);
  private final int firstRoundIndex = index(BarrierLayout.FIRST_ROUND);
  private final PendingArrival pendingArrival = new PendingArrival();
  private final GroupBackoff groupBackoff = new GroupBackoff(waits);
  private final KeptCall lastAwait = new KeptCall();

  SharedBarrier(ElementContext context, ElementKey key, ArrivalNodes arrivalNodes) {
    super(context, key);
    this.arrivalNodes = arrivalNodes;
    wordAt = (long) cell + WORD;
  }

  /** Returns how to build a barrier. */
  public static ElementInitializer initializer(int quorum) {
    checkQuorum("a new barrier", quorum);
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new BarrierKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {
        // The rounds go on from the cell's last barrier, whose late waiters must see theirs ended.
        Region memory = context.store().memory();
        long word = BarrierLayout.nextRound(tx.get(cell + WORD));
        long round = BarrierLayout.round(memory, cell, word);
        memory.setLongVolatile((long) cell + WORD, word);
        advanceEpoch(memory, cell, round);
        tx.set(cell + BarrierLayout.FIRST_ROUND, round);
        tx.set(cell + QUORUM, quorum);
      }
    };
  }

  @Override
  public long await() throws InterruptedException {
    CallRecord repeated = lastAwait.tryRepeat(this);
    CallRecord call = repeated != null ? repeated : enter();
    try {
      return arriveAndWait(call, Timeouts.FOREVER);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public long await(Duration timeout) throws InterruptedException, TimeoutException {
    long timeoutNanos = Timeouts.nanos(timeout);
    CallRecord call = enter();
    long round;
    try {
      round = arriveAndWait(call, timeoutNanos);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
    if (round == TIMED_OUT) {
      throw new TimeoutException(this + " did not reach its quorum within " + timeout);
    }
    return round;
  }

  private CallRecord enter() throws InterruptedException {
    boolean mayHaveSignals = ThreadWaitState.mayHaveSignals();
    if (mayHaveSignals && ThreadWaitState.isAtBarrier()) {
      throw new PplException(
          Status.TWO_BARRIERS,
          "a signal handler cannot wait at "
              + this
              + " while its thread already waits at a barrier; return from the handler first");
    }
    waits.enter();
    return mayHaveSignals ? beginCall() : lastAwait.begin(calls, this);
  }

  /**
   * A new JVM compiles each method on this path for itself, while the whole group waits. So this
   * spells out {@link BarrierLayout#round}, {@link BarrierLayout#arrivals} and {@link
   * #checkUsable}.
   */
  private long arriveAndWait(CallRecord call, long timeoutNanos) throws InterruptedException {
    long timeout = timeoutNanos;
    long firstRound = words.getVolatile(firstRoundIndex);
    while (timeout != TIMED_OUT) {
      long word = words.getVolatile(wordIndex);
      long quorum = words.getVolatile(quorumIndex);
      long epoch = words.getVolatile(epochIndex);
      long round = epoch + ((word - (epoch << ROUND_SHIFT)) >> ROUND_SHIFT);
      int arrivals = (int) (word >>> ARRIVALS_SHIFT) & SEALED;
      if (words.getVolatile(idIndex) != id || lifecycle.closed) {
        throw lifecycle.closed ? lifecycle.closedFailure() : unusable();
      }
      if (arrivals < SEALED - 1) {
        if (arrivals + 1 < quorum) {
          ArrivalNodes.ArrivalNode node = arrivalNodes.tryArrive(call, id, wordIndex, word, round);
          if (node != null) {
            long left = groupBackoff.awaitChange(words, wordIndex, word, ROUND, quorum, timeout);
            boolean ended = left == GroupBackoff.ENDED;
            // After a close the word may read as 0, so the sleep has to decide.
            boolean released =
                (ended && !lifecycle.closed)
                    || blockForRelease(call, node, round, ended ? timeout : left);
            node.release(call);
            return released ? round - firstRound : TIMED_OUT;
          }
        } else if (arrivalNodes.tryEndRound(wordIndex, word)) {
          onRoundEnded(round);
          return round - firstRound;
        }
      }
      if (words.getVolatile(wordIndex) == word) {
        timeout = removeObstacle(call, arrivals, timeout);
      }
    }
    return TIMED_OUT;
  }

  /**
   * Prepares another attempt to arrive, after one that failed although the word had not changed.
   * Returns the time left, or {@link #TIMED_OUT}.
   */
  private long removeObstacle(CallRecord call, int arrivals, long timeout)
      throws InterruptedException {
    if (arrivals == SEALED - 1) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          this + " has " + arrivals + " waiters, the most it can; use several barriers");
    }
    try (Wait wait = call.beginWait(backoff, timeout)) {
      if (arrivals == SEALED) {
        latch(call, wait.remaining()).close(); // A deletion holds it.
      } else if (!arrivalNodes.findUnused()) {
        arrivalNodes.add(call, wait.remaining());
      }
      return wait.remaining();
    } catch (LatchWaitAbortedException aborted) {
      aborted.rethrowInterrupt();
      return TIMED_OUT;
    }
  }

  /** Sleeps until the round ends; false if the time ran out first. */
  private boolean blockForRelease(
      CallRecord call, ArrivalNodes.ArrivalNode node, long round, long timeout)
      throws InterruptedException {
    try (Wait wait = call.beginWait(groupBackoff.afterwards, timeout).at(this)) {
      wait.markAtBarrier();
      boolean released =
          wait.until(
              pendingArrival, node.offset, round, memory, eventCount, EventCount.ALL_CHANNELS);
      if (lifecycle.isClosed() && !exists()) {
        throw unusable();
      }
      return released;
    } catch (InterruptedException | RuntimeException failure) {
      // After an Error the arrival may still count, so the node is left to the call's recovery.
      node.release(call);
      throw failure;
    }
  }

  /** An arrival that sleeps. Its key is its round. */
  private final class PendingArrival implements PendingWait {
    @Override
    public boolean isGranted(int node, long round) {
      return BarrierLayout.round(memory, cell, memory.getLongVolatile(wordAt)) != round;
    }

    @Override
    public boolean tryCancel(CallRecord call, int node, long round) {
      // Once closed, the closing thread withdraws all arrivals.
      return arrivalNodes.tryWithdraw(node) || (lifecycle.isClosed() && !isGranted(node, round));
    }
  }

  private void onRoundEnded(long round) {
    wake(EventCount.ALL_CHANNELS);
    if (round % BarrierLayout.EPOCH_STEP == 0) {
      advanceEpoch(memory, cell, round);
    }
  }

  private static void advanceEpoch(Region memory, int cell, long round) {
    long epoch = memory.getLongVolatile((long) cell + EPOCH);
    if (epoch < round) {
      memory.compareAndSetLong((long) cell + EPOCH, epoch, round);
    }
  }

  @Override
  public void setQuorum(int quorum) {
    checkQuorum(this, quorum);
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      int waiters = arrivals(memory.getLongVolatile(wordAt));
      if (waiters > 0) {
        throw new PplException(
            Status.ELEMENT_IN_USE,
            "cannot set the quorum of " + this + " with " + waiters + " waiting; use adjustQuorum");
      }
      publishQuorum(tx, quorum);
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void adjustQuorum(int amount) {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      long quorum = tx.get(cell + QUORUM) + amount;
      checkQuorum(this, quorum);
      publishQuorum(tx, quorum);
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void publishQuorum(Transaction tx, long quorum) {
    tx.publish(cell + QUORUM, tx.get(cell + QUORUM), quorum);
  }

  private static void checkQuorum(Object barrier, long quorum) {
    if (quorum < 1 || quorum > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(
          "the quorum of " + barrier + " would be " + quorum + "; it must be a positive int");
    }
  }

  @Override
  public void enlist() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      for (int node = NodeList.first(tx, cell + HELD_LIST);
          node != 0;
          node = NodeList.next(tx, node)) {
        if (RequestLayout.owner(requests.state(node)) == context.roster().index()) {
          return;
        }
      }
      long ticket = context.newTicket(call);
      // Cancelling an enlistment would lower the quorum for a participant that is still there.
      call.cancelOnFailure(0);
      requests.addHolder(tx, ticket);
      tx.commit();
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public State read() {
    long word;
    long quorum;
    do {
      word = memory.getLongVolatile(wordAt);
      quorum = memory.getLongVolatile((long) cell + QUORUM);
    } while (word != memory.getLongVolatile(wordAt));
    checkUsable();
    return new State((int) quorum, arrivals(word) == SEALED ? 0 : arrivals(word));
  }

  @Override
  public void recoverCall(CallRecord call, int failedId, long ticket) {
    arrivalNodes.recoverCall(failedId);
    super.recoverCall(call, failedId, ticket);
  }

  @Override
  protected void beforeChange(Transaction tx) {
    long word = memory.getLongVolatile(wordAt);
    if (arrivals(word) == SEALED) {
      memory.setLongVolatile(wordAt, BarrierLayout.restamped(word, 0));
    }
  }

  @Override
  protected void reclaim(Transaction tx, int node, boolean collected) {
    publishQuorum(tx, Math.max(1, tx.get(cell + QUORUM) - 1));
  }

  /**
   * Applies a new quorum: ends the round if it is met, or else makes arrivals under way read it
   * again.
   */
  @Override
  protected void afterChange(Transaction tx) {
    long found = memory.getLongVolatile(wordAt);
    long word;
    do {
      word = found;
      if (arrivals(word) >= tx.get(cell + QUORUM)) {
        long round = BarrierLayout.round(memory, cell, word);
        found = memory.compareAndExchangeLong(wordAt, word, BarrierLayout.nextRound(word));
        if (found == word) {
          onRoundEnded(round);
        }
      } else {
        arrivalNodes.intent.markApplied(id, word, BarrierLayout.round(memory, cell, word));
        long restamped = BarrierLayout.restamped(word, arrivals(word));
        found = memory.compareAndExchangeLong(wordAt, word, restamped);
      }
    } while (found != word);
  }

  @Override
  protected @Nullable String sealForDeletion(Transaction tx) {
    while (true) {
      long word = memory.getLongVolatile(wordAt);
      if (arrivals(word) > 0) {
        return arrivals(word) + " waiting";
      }
      arrivalNodes.intent.markApplied(id, word, BarrierLayout.round(memory, cell, word));
      if (memory.compareAndSetLong(wordAt, word, BarrierLayout.restamped(word, SEALED))) {
        return null;
      }
    }
  }
}
