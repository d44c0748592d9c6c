package dev.ppl.core.team;

import static dev.ppl.core.element.CellLayout.HELD_LIST;
import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.team.TeamLayout.FORMED;
import static dev.ppl.core.team.TeamLayout.FORMING;
import static dev.ppl.core.team.TeamLayout.JOINED;
import static dev.ppl.core.team.TeamLayout.OWNER;
import static dev.ppl.core.team.TeamLayout.PHASE;
import static dev.ppl.core.team.TeamLayout.RESERVATION;
import static dev.ppl.core.team.TeamLayout.ROLE;
import static dev.ppl.core.team.TeamLayout.WITHDRAWN;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.CountedElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.EventCount;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A team's entry in the directory: who has joined it, and who has left. */
@SuppressWarnings("serial")
final class TeamElement extends CountedElement {
  /*
   * Each member is a hold, so the ordinary recovery of holds notices its death. The phase changes once:
   *
   *   FORMING --- the last member joins, and writes the member records ---> FORMED
   *      |
   *      +--- a member departs, a member's child fails, or the reservation ends ---> abandoned
   *
   * A member that withdraws while the team is FORMING changes only the count. Once the team is FORMED
   * it has joined after all, as a barrier's waiter has passed once its round is over.
   *
   * A team that is abandoned, or that a member has left, can never take a new member, yet the others
   * may hold it for a long time. So the next to join under its name makes it anonymous and creates a
   * new one. A reserved team keeps its name, so that a late member fails instead of waiting alone.
   *
   * Invariant: "joined" counts the members on the held list. The member records are whole once the
   *   phase is FORMED, and a member is present exactly while its record matches its node's ticket.
   * Takes effect: forming and abandoning when the phase is published; leaving when the hold is cancelled.
   * Death: if the last member dies before its commit, the next one writes the records again.
   * Progress: joining and leaving block on the cell's latch. Asking who is present is wait-free.
   */

  /** A member's or a reservation's node on the held list. */
  record Hold(int node, long ticket) {}

  TeamElement(ElementContext context, ElementKey key) {
    super(context, key);
  }

  static ElementInitializer initializer(int size, boolean reserved) {
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new TeamKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id)
          throws IOException {
        context.dataFiles().create(id, new TeamLayout(size).fileLength()).close();
        tx.set(cell + TeamLayout.SIZE, size);
        tx.set(cell + TeamLayout.RESERVED, reserved ? 1 : 0);
      }
    };
  }

  /** Maps the data file; null if the team has been removed. */
  @Nullable TeamFile file() {
    int size = (int) memory.getLongVolatile((long) cell + TeamLayout.SIZE);
    return exists() ? TeamFile.of(context, key, size) : null;
  }

  /**
   * Adds a member or a reservation.
   *
   * @param role a rank, {@code ANY_RANK} or {@code RESERVATION}
   * @return null if this team is over, and the name should be looked up again
   */
  @Nullable Hold tryEnter(CallRecord call, int size, int role) {
    call.setSubject(this);
    try {
      TeamFile file = file();
      if (file == null) {
        return null;
      }
      try (Transaction tx = store.begin(call, cell + LATCH)) {
        if (!exists()) {
          return null;
        }
        checkReservation(tx, role);
        if (role >= 0 || !isOver(tx)) {
          checkVacancy(tx, size, role);
          return enter(tx, file, role);
        }
      }
      dropName(call);
      return null;
    } catch (RuntimeException failure) {
      if (!lifecycle.isClosed()) {
        removeIfUnheld(call);
      }
      throw failure;
    }
  }

  private void checkReservation(Transaction tx, int role) {
    if ((tx.get(cell + TeamLayout.RESERVED) != 0) != (role != TeamLayout.ANY_RANK)) {
      throw new PplException(
          Status.ELEMENT_IN_USE,
          "cannot join " + this + ": its members are chosen in another way; choose another name");
    }
  }

  private boolean isOver(Transaction tx) {
    long phase = tx.get(cell + PHASE);
    return phase == FORMED
        ? tx.get(cell + JOINED) < tx.get(cell + TeamLayout.SIZE)
        : phase != FORMING;
  }

  private void checkVacancy(Transaction tx, int size, int role) {
    long phase = tx.get(cell + PHASE);
    long actual = tx.get(cell + TeamLayout.SIZE);
    if (phase == FORMED) {
      throw new PplException(
          Status.ELEMENT_IN_USE,
          "cannot join "
              + this
              + ": it already has its "
              + actual
              + " members; give a larger size, or choose another name");
    }
    if (phase != FORMING) {
      throw abandonedFailure(phase);
    }
    if (size != actual) {
      throw new IllegalArgumentException(
          this
              + " is forming with a size of "
              + actual
              + ", not "
              + size
              + "; give the same size in every member");
    }
    if (role != TeamLayout.ANY_RANK) {
      for (int node = NodeList.first(tx, cell + HELD_LIST);
          node != 0;
          node = NodeList.next(tx, node)) {
        if (tx.get(node + ROLE) == role) {
          throw new PplException(
              Status.ELEMENT_IN_USE,
              this
                  + (role == RESERVATION
                      ? " is reserved already; choose another name"
                      : " has a rank " + role + " already; give each member its own"));
        }
      }
    }
  }

  private Hold enter(Transaction tx, TeamFile file, int role) {
    long ticket = context.newTicket(tx.call());
    int node = requests.addHolder(tx, ticket);
    tx.set(node + ROLE, role);
    tx.set(node + OWNER, context.roster().index());
    if (role != RESERVATION && tx.add(cell + JOINED, 1) == file.layout.size) {
      writeMemberRecords(tx, file);
      tx.publish(cell + PHASE, FORMING, FORMED);
    }
    commitAndGrant(tx);
    return new Hold(node, ticket);
  }

  private void writeMemberRecords(Transaction tx, TeamFile file) {
    // Each key sorts by the given rank or else the index, and then by the order of joining.
    long[] keys = new long[file.layout.size];
    int[] members = new int[keys.length];
    int count = 0;
    for (int node = NodeList.first(tx, cell + HELD_LIST);
        node != 0;
        node = NodeList.next(tx, node)) {
      long role = tx.get(node + ROLE);
      if (role != RESERVATION) {
        keys[count] = (role >= 0 ? role : tx.get(node + OWNER)) << Integer.SIZE | count;
        members[count++] = node;
      }
    }
    Arrays.sort(keys);
    for (int rank = 0; rank < keys.length; rank++) {
      int node = members[(int) keys[rank]];
      long record = file.layout.memberRecord(rank);
      file.region.setLong(record + TeamLayout.MEMBER_NODE, node);
      file.region.setLong(
          record + TeamLayout.MEMBER_TICKET, RequestLayout.ticket(requests.state(node)));
    }
  }

  /** Returns the phase, which is this team's only while the caller has a hold. */
  long phase() {
    return memory.getLongVolatile((long) cell + PHASE);
  }

  /** Tells whether a hold has not ended. */
  boolean isHeld(Hold hold) {
    return requests.state(hold.node) == (hold.ticket | RequestLayout.COLLECTED);
  }

  /**
   * Takes a member out of a team that is forming, without harm to the others; false if it is too
   * late.
   */
  boolean tryWithdraw(CallRecord call, Hold hold) {
    try (Transaction tx = store.begin(call, cell + LATCH)) {
      if (!isHeld(hold) || tx.get(cell + PHASE) != FORMING) {
        return false;
      }
      tx.set(hold.node + ROLE, WITHDRAWN);
      requests.discard(tx, hold.node);
    }
    removeIfUnheld(call);
    return true;
  }

  /** Abandons a team that is forming, because a child of one of its members has failed. */
  void abandonForChild(CallRecord call, int child) {
    try (Transaction tx = latch(call)) {
      tx.publish(cell + PHASE, FORMING, TeamLayout.abandoned(TeamLayout.CHILD_FAILED, child));
      commitAndGrant(tx);
    }
  }

  PplException abandonedFailure(long phase) {
    String participant = "participant " + (phase >>> Integer.SIZE);
    return new PplException(
        Status.TEAM_BROKEN,
        this
            + " cannot form: "
            + switch ((int) phase) {
              case TeamLayout.CHILD_FAILED ->
                  participant + ", the child of a member, has failed or been killed";
              case TeamLayout.RESERVATION_ENDED ->
                  participant + " has called it off, since a member will not come";
              default -> participant + " had joined it, and has died or left the application";
            }
            + "; join again with a smaller size, or with a replacement");
  }

  /** Ends a hold, unless it has ended. Closing the participation ends it too. */
  void leave(Hold hold) {
    CallRecord call = beginCall();
    try {
      leave(call, hold);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Does the same as part of a longer call. */
  void leave(CallRecord call, Hold hold) {
    try {
      releaseHold(call, hold.node, hold.ticket);
      removeIfUnheld(call);
    } catch (PplException failure) {
      if (failure.status() != Status.CLOSED) {
        throw failure;
      }
    }
  }

  @Override
  protected void reclaim(Transaction tx, int node, boolean collected) {
    long role = tx.get(node + ROLE);
    if (role != RESERVATION) {
      tx.add(cell + JOINED, -1);
    }
    if (role != WITHDRAWN && tx.get(cell + PHASE) == FORMING) {
      int reason = role == RESERVATION ? TeamLayout.RESERVATION_ENDED : TeamLayout.MEMBER_DEPARTED;
      tx.publish(cell + PHASE, FORMING, TeamLayout.abandoned(reason, tx.getInt(node + OWNER)));
    }
  }

  @Override
  protected void afterChange(Transaction tx) {
    if (tx.get(cell + PHASE) != FORMING) {
      // A hold ends with a plain store, which must precede the check for sleepers.
      VarHandle.fullFence();
      wake(EventCount.ALL_CHANNELS);
    }
  }

  /** Begins a call of a member. If an Error cuts it short, the member leaves the team. */
  CallRecord beginCall(Hold hold) {
    CallRecord call = beginCall();
    call.cancelOnFailure(hold.ticket);
    return call;
  }

  void wakeMembers(int channels) {
    wake(channels);
  }

  ElementContext context() {
    return context;
  }

  /** Returns where in the control file the members sleep. */
  long eventCount() {
    return eventCount;
  }
}
