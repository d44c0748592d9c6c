package dev.ppl.core.audit;

import static dev.ppl.core.element.RequestLayout.CANCELLED;
import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.GRANTED;
import static dev.ppl.core.element.RequestLayout.LEAVING;
import static dev.ppl.core.element.RequestLayout.PENDING;

import dev.ppl.core.barrier.BarrierWord;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.event.EventLayout;
import dev.ppl.core.gate.GateLayout;
import dev.ppl.core.lock.LockWord;
import dev.ppl.core.queue.QueueLayout;
import dev.ppl.core.roster.Member;
import dev.ppl.core.semaphore.SemaphoreLayout;
import dev.ppl.core.store.NodeLayout;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Checks one element's part of the control file: its requests, and the invariant of its kind. */
final class ElementAudit {
  private final AuditContext audit;
  private final RosterAudit roster;
  private final ElementKey element;
  private final int cell;
  private final List<Integer> pending;
  private final List<Integer> handed;
  private final List<Integer> held;

  ElementAudit(AuditContext audit, RosterAudit roster, ElementKey element) {
    this.audit = audit;
    this.roster = roster;
    this.element = element;
    cell = CellLayout.cell(element.id());
    pending =
        requests(CellLayout.WAITING_LIST, Set.of(PENDING, COLLECTED, CANCELLED, LEAVING)).stream()
            .filter(node -> RequestLayout.phase(get(node, NodeLayout.STATE)) == PENDING)
            .toList();
    handed = requests(CellLayout.GRANTED_LIST, Set.of(GRANTED, COLLECTED, CANCELLED));
    held = requests(CellLayout.HELD_LIST, Set.of(GRANTED, COLLECTED, CANCELLED));
  }

  private long get(int field) {
    return get(cell, field);
  }

  private long get(int start, int field) {
    return audit.get((long) start + field);
  }

  private List<Integer> requests(int list, Set<Integer> phases) {
    List<Integer> nodes = audit.requests(cell + list);
    for (int node : nodes) {
      long state = get(node, NodeLayout.STATE);
      int phase = RequestLayout.phase(state);
      audit.require(phases.contains(phase), "request %d is on the wrong ring for its phase", node);
      requireUser("a request", RequestLayout.owner(state));
    }
    return nodes;
  }

  private void requireUser(String what, int index) {
    Member owner = roster.present().get(index);
    if (owner == null) {
      audit.require(false, "%s belongs to participant %d, who has departed", what, index);
    } else {
      audit.require(
          (get(CellLayout.USERS) & CellLayout.userBit(owner.slot())) != 0,
          "%s belongs to participant %d, whose recovery would not look here",
          what,
          index);
    }
  }

  void check() {
    audit.requireFree("latch", (long) cell + CellLayout.LATCH);
    int spare = audit.list(cell + CellLayout.SPARE).size();
    audit.requireEqual("count of spare nodes", get(CellLayout.SPARE_COUNT), spare);
    switch (element.kind()) {
      case BARRIER -> checkBarrier();
      case SEMAPHORE -> checkSemaphore();
      case SPIN_LOCK -> checkLock();
      case EVENT -> checkEvent();
      case GATE -> checkGate();
      case WORK_QUEUE -> checkQueue();
      case MAILBOX, ZONE ->
          audit.requireEqual("number of grants", (long) handed.size() + held.size(), 0);
      case SECTION -> audit.require(!held.isEmpty(), "it outlives its last handle");
    }
  }

  private void checkBarrier() {
    long word = get(CellLayout.BARRIER_WORD);
    long round = BarrierWord.round(audit.control.memory(), cell, word);
    int arrivals = BarrierWord.arrivals(word);
    long quorum = get(CellLayout.SETTING);
    audit.requireEqual("count of arrivals", arrivals, roster.seated(element.id(), round));
    audit.require(arrivals < quorum, "%d wait, with a quorum of %d", arrivals, quorum);
  }

  private void checkSemaphore() {
    long word = get(SemaphoreLayout.WORD);
    int value = SemaphoreLayout.value(word);
    long ceiling = get(SemaphoreLayout.CEILING);
    audit.requireEqual("ceiling", ceiling, get(SemaphoreLayout.MAXIMUM) - held.size());
    audit.require(value <= ceiling, "its value %d is over its ceiling %d", value, ceiling);
    if (!pending.isEmpty()) {
      audit.require(value == 0, "a request waits while its value is %d", value);
      audit.require(FastPathWord.isDisabled(word), "an increment would miss its waiters");
    }
  }

  private void checkLock() {
    long word = get(CellLayout.LOCK_WORD);
    if (LockWord.isHeld(word)) {
      requireUser("it", LockWord.holder(word));
    } else {
      audit.require(
          (word & ~LockWord.ABANDONED) == LockWord.free(element.id()), "it cannot be seized");
    }
  }

  private void checkEvent() {
    List<Integer> queued = audit.circularList(cell + EventLayout.QUEUED);
    long current = get(EventLayout.CURRENT);
    long word = get(EventLayout.WORD);
    audit.require(
        (FastPathWord.isDisabled(word) && !EventLayout.holdsTrigger(word))
            || (queued.isEmpty() && pending.isEmpty() && handed.isEmpty()),
        "its word is in use beside its rings");
    long handOvers = 0;
    for (int trigger : audit.circularList(cell + EventLayout.IN_FLIGHT)) {
      long open = handed.stream().filter(node -> get(node, EventLayout.TRIGGER) == trigger).count();
      long expected = trigger == current ? open + 1 : open;
      audit.require(expected > 0, "trigger %d is in flight to nobody", trigger);
      audit.requireEqual(
          "count of a trigger's hand-overs", get(trigger, EventLayout.OPEN_GRANTS), expected);
      handOvers += open;
    }
    audit.requireEqual("number of served requests", handed.size(), handOvers);
    if (current == 0) {
      audit.require(queued.isEmpty() || pending.isEmpty(), "a trigger and a request both wait");
    } else {
      // Only a full heap, with no node to renew a subscription, leaves a trigger half served.
      audit.require(
          !pending.isEmpty()
              && RequestLayout.type(get(pending.get(0), NodeLayout.TYPE))
                  == RequestLayout.SUBSCRIBE,
          "a trigger is half served");
    }
  }

  private void checkGate() {
    long word = get(GateLayout.WORD);
    boolean onceEach = get(GateLayout.ONCE_EACH) != 0;
    Stream<Long> posters =
        audit.circularList(cell + GateLayout.POST_LIST).stream()
            .filter(node -> !GateLayout.hasPassed(get(node, GateLayout.CHOSEN), word))
            .map(node -> get(node, NodeLayout.VALUE));
    Stream<Integer> waiters =
        pending.stream()
            .filter(node -> !GateLayout.hasPassed(get(node, GateLayout.CHOSEN), word))
            .map(node -> RequestLayout.owner(get(node, NodeLayout.STATE)));
    long openings = GateLayout.openings(word) - get(GateLayout.FIRST_OPENING);
    long posts =
        onceEach
            ? posters.distinct().count()
            : get(GateLayout.POSTED) - openings * get(GateLayout.POSTS);
    long waits = (onceEach ? waiters.distinct() : waiters).count();
    audit.require(posts >= 0, "it has opened with %d posts missing", -posts);
    audit.require(
        posts < get(GateLayout.POSTS) || waits < get(GateLayout.WAITS),
        "it stays shut with %d posts and %d waiters",
        posts,
        waits);
  }

  private void checkQueue() {
    long items = checkLevel(get(QueueLayout.ROOT), 0, 0);
    audit.requireEqual("count of items", get(QueueLayout.ITEMS), items);
    audit.requireEqual("count of claims", get(QueueLayout.CLAIMED), held.size());
    audit.require(items == 0 || pending.isEmpty(), "an item and a request both wait");
    Stream.concat(handed.stream(), held.stream())
        .map(node -> get(node, QueueLayout.REQUEST_ITEM))
        .filter(item -> item != 0)
        .forEach(audit::node);
  }

  /** Returns the number of items at and below a level, which the given path leads to. */
  private long checkLevel(long link, long path, int depth) {
    if (link == 0) {
      return 0;
    }
    int level = audit.node(link);
    long priority = get(level, QueueLayout.PRIORITY);
    audit.require(
        (priority - Integer.MIN_VALUE) >>> (Integer.SIZE - depth) == path,
        "priority %d is misplaced in its tree",
        priority);
    List<Integer> items = audit.circularList(level + QueueLayout.LEVEL_ITEMS);
    audit.require(!items.isEmpty(), "priority %d has a level and no item", priority);
    for (int item : items) {
      audit.requireEqual("item's priority", get(item, QueueLayout.PRIORITY), priority);
    }
    return items.size()
        + checkLevel(get(level, QueueLayout.LOWER), 2 * path, depth + 1)
        + checkLevel(get(level, QueueLayout.HIGHER), 2 * path + 1, depth + 1);
  }
}
