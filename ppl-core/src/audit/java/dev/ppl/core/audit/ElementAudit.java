package dev.ppl.core.audit;

import static dev.ppl.core.element.RequestLayout.CANCELLED;
import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.GRANTED;
import static dev.ppl.core.element.RequestLayout.LEAVING;
import static dev.ppl.core.element.RequestLayout.PENDING;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.roster.Member;
import dev.ppl.core.store.CheckedReader;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Checks what all elements have in common, and has the element's kind check the rest. */
final class ElementAudit implements InvariantChecker {
  private final AuditContext audit;
  private final RosterAudit roster;
  private final ElementContext context;
  private final ElementKey key;
  private final ElementReader element;
  private final List<Region> mappings = new ArrayList<>();

  ElementAudit(AuditContext audit, RosterAudit roster, ElementContext context, ElementKey key) {
    this.audit = audit;
    this.roster = roster;
    this.context = context;
    this.key = key;
    element = new ElementReader(audit.control, new CheckedReader(audit.control), key.id());
  }

  void check() throws IOException {
    checkRequests(CellLayout.WAITING_LIST, Set.of(PENDING, COLLECTED, CANCELLED, LEAVING));
    checkRequests(CellLayout.GRANTED_LIST, Set.of(GRANTED, COLLECTED, CANCELLED));
    checkRequests(
        CellLayout.HELD_LIST,
        Set.of(GRANTED, COLLECTED, CANCELLED, RequestLayout.CACHED, RequestLayout.RECALLED));
    audit.requireFree("latch", (long) element.cell() + CellLayout.LATCH);
    int spare = audit.list(element.cell() + CellLayout.SPARE).size();
    requireEqual("count of spare nodes", element.get(CellLayout.SPARE_COUNT), spare);
    try {
      key.kind().checkInvariants(element, this);
    } finally {
      mappings.forEach(Region::retire);
    }
  }

  private void checkRequests(int list, Set<Integer> phases) {
    for (int node : audit.requests(element.cell() + list)) {
      long state = element.get(node, NodeLayout.STATE);
      require(
          phases.contains(RequestLayout.phase(state)),
          "request %d is on the wrong list for its phase",
          node);
      requireUser("a request", RequestLayout.owner(state));
    }
  }

  @Override
  public void require(boolean holds, String otherwise, Object... values) {
    audit.require(holds, otherwise, values);
  }

  @Override
  public void requireEqual(String what, long recorded, long counted) {
    audit.requireEqual(what, recorded, counted);
  }

  @Override
  public void requireUser(String what, int index) {
    Member owner = roster.present().get(index);
    if (owner == null) {
      require(false, "%s belongs to participant %d, who has departed", what, index);
    } else {
      require(
          (element.get(CellLayout.USERS) & CellLayout.userBit(owner.slot())) != 0,
          "%s belongs to participant %d, whose recovery would not look here",
          what,
          index);
    }
  }

  /** A dead holder's latch is as good as free. Throws, because the check might wait for it next. */
  @Override
  public void requireFree(Region file, int latch) {
    int holder = (int) file.getLongVolatile(latch) - 1;
    if (holder >= 0 && !context.roster().isGone(holder)) {
      throw new IllegalStateException("participant " + holder + " holds a latch in its file");
    }
  }

  @Override
  public int ownNode(long link) {
    return audit.node(link);
  }

  @Override
  public List<Integer> ownList(int head) {
    return audit.circularList(head);
  }

  @Override
  public Region mapDataFile(long length) throws IOException {
    Path path = audit.control.dataFile(key.id());
    try (SharedFile file = audit.control.platform().open(path, Platform.Access.READ)) {
      if (file.size() < length) {
        throw new IOException(path + " has " + file.size() + " bytes of " + length);
      }
      Region region = file.map(length);
      mappings.add(region);
      return region;
    }
  }

  @Override
  public AbstractElement open() {
    return context.open(key);
  }
}
