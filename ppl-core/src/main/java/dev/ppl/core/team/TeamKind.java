package dev.ppl.core.team;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.element.RequestLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The descriptor of teams. */
public final class TeamKind implements ElementKind {
  public static final int CODE = 12;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "team";
  }

  @Override
  public boolean hasDataFile() {
    return true;
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new TeamElement(context, key);
  }

  /** What a formed team's file says of one rank. */
  private record RankState(int rank, long ticket, boolean present, long header) {
    ElementUser user(String action) {
      return new ElementUser(RequestLayout.owner(ticket), null, action, ticket);
    }

    int round() {
      return TeamLayout.round(header);
    }
  }

  /** Returns the state of each rank, in order, or none if the team has not formed. */
  private static List<RankState> ranks(ElementReader element) throws IOException {
    long size = element.get(TeamLayout.SIZE);
    if (size < 1 || size > TeamLayout.MAX_SIZE) {
      throw new IOException("a team has the size " + size);
    }
    List<RankState> ranks = new ArrayList<>();
    if (element.get(TeamLayout.PHASE) == TeamLayout.FORMED) {
      TeamLayout layout = new TeamLayout((int) size);
      ByteBuffer file = element.readDataFile(layout.buffer(0, 0), layout.buffer(0, 0));
      Set<Long> held =
          element.holds().stream()
              .map(hold -> RequestLayout.ticket(hold.state()))
              .collect(Collectors.toSet());
      for (int rank = 0; rank < size; rank++) {
        long ticket = file.getLong(layout.memberRecord(rank) + TeamLayout.MEMBER_TICKET);
        long even = file.getLong(layout.headerOffset(0, rank));
        long odd = file.getLong(layout.headerOffset(1, rank));
        long latest = TeamLayout.round(odd) - TeamLayout.round(even) > 0 ? odd : even;
        ranks.add(
            new RankState(rank, ticket, held.contains(ticket), latest & ~TeamLayout.MAY_SLEEP));
      }
    }
    return ranks;
  }

  /** {@link #describe} reports a file that cannot be read. */
  private static List<RankState> ranksIfReadable(ElementReader element) {
    try {
      return ranks(element);
    } catch (IOException unreadable) {
      return List.of();
    }
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) throws IOException {
    figures.put("size", element.get(TeamLayout.SIZE));
    figures.put("members", element.get(TeamLayout.JOINED));
    figures.put(
        "round",
        ranks(element).stream()
            .mapToLong(state -> Integer.toUnsignedLong(state.round()))
            .min()
            .orElse(0));
  }

  @Override
  public List<ElementUser> holders(ElementReader element) {
    return ranksIfReadable(element).stream()
        .filter(RankState::present)
        .map(state -> state.user("is rank " + state.rank))
        .toList();
  }

  @Override
  public List<ElementUser> waiters(ElementReader element) {
    if (element.get(TeamLayout.PHASE) == TeamLayout.FORMING) {
      return members(element).stream()
          .map(hold -> hold.participant("waits for the team to form"))
          .toList();
    }
    List<RankState> ranks = ranksIfReadable(element);
    List<ElementUser> waiters = new ArrayList<>();
    for (RankState state : ranks) {
      Optional<RankState> absent =
          ranks.stream().filter(other -> state.round() - other.round() > 0).findFirst();
      if (state.present && absent.isPresent()) {
        waiters.add(
            state.user(
                "is in "
                    + Signature.describe((int) state.header)
                    + " without rank "
                    + absent.get().rank));
      }
    }
    return waiters;
  }

  private static List<ElementReader.Request> members(ElementReader element) {
    return element.holds().stream()
        .filter(hold -> element.get(hold.node(), TeamLayout.ROLE) != TeamLayout.RESERVATION)
        .toList();
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) throws IOException {
    check.require(element.get(CellLayout.HELD_LIST) != 0, "it outlives its last member");
    long joined = element.get(TeamLayout.JOINED);
    check.requireEqual("count of members", joined, members(element).size());
    long phase = element.get(TeamLayout.PHASE);
    check.require(
        phase != TeamLayout.FORMING || joined < element.get(TeamLayout.SIZE),
        "it is full but has not formed");
    if (phase == TeamLayout.FORMED) {
      List<RankState> ranks = ranks(element);
      check.requireEqual(
          "count of members with a rank",
          joined,
          ranks.stream().filter(RankState::present).count());
      for (RankState state : ranks) {
        check.require(
            ranks.stream().allMatch(other -> state.round() - other.round() <= 1),
            "rank %d is more than a round ahead",
            state.rank);
      }
    }
  }
}
