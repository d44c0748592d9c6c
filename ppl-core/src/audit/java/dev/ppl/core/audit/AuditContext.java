package dev.ppl.core.audit;

import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.NodeLayout;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;

/** An audit's findings, and its account of the heap. It follows no link that it has not checked. */
final class AuditContext {
  /** A part of the audit. */
  interface Check {
    void run() throws IOException;
  }

  final ControlFile control;
  final int heapStart;
  final int heapTop;
  private final BitSet accounted = new BitSet();
  private final List<String> findings = new ArrayList<>();
  private String subject = "the application";

  AuditContext(ControlFile control) {
    this.control = control;
    heapStart = control.layout().heapStart();
    long top = get(ControlLayout.HEAP_TOP);
    long reserved = Math.min(get(ControlLayout.RESERVED), control.layout().length());
    boolean possible = top >= heapStart && top <= reserved && top % UNIT == 0;
    require(possible, "its heap ends at %d, with %d bytes reserved", top, reserved);
    heapTop = possible ? (int) top : heapStart;
  }

  long get(long offset) {
    return control.memory().getLongVolatile(offset);
  }

  /** Runs a check, which ends at the first link that it cannot follow. */
  void examine(String subject, Check check) {
    this.subject = subject;
    try {
      check.run();
    } catch (IOException | RuntimeException failure) {
      require(false, "%s", String.valueOf(failure.getMessage()));
    }
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation would need a module at run time
  void require(boolean holds, String otherwise, Object... values) {
    if (!holds) {
      findings.add(subject + ": " + String.format(Locale.ROOT, otherwise, values));
    }
  }

  void requireEqual(String what, long recorded, long counted) {
    require(recorded == counted, "its %s is %d and should be %d", what, recorded, counted);
  }

  void requireFree(String latch, long offset) {
    require(get(offset) == 0, "its %s is held", latch);
  }

  List<String> findings() {
    return List.copyOf(findings);
  }

  /** Accounts for a cell. */
  int cell(long offset) {
    return account("cell", offset, UNIT);
  }

  /** Accounts for a node that is not a request. */
  int node(long offset) {
    int node = account("node", offset, NodeLayout.LENGTH);
    require(get((long) node + NodeLayout.STATE) == 0, "node %d has the state of a request", node);
    return node;
  }

  private int account(String what, long offset, int length) {
    if (offset < heapStart || offset >= heapTop || offset % length != 0) {
      throw new IllegalStateException("it links to " + offset + ", where no " + what + " can be");
    }
    int first = (int) offset / NodeLayout.LENGTH;
    int end = first + length / NodeLayout.LENGTH;
    if (!accounted.get(first, end).isEmpty()) {
      throw new IllegalStateException(what + " " + offset + " is in use twice");
    }
    accounted.set(first, end);
    return (int) offset;
  }

  /** Accounts for the nodes of a singly linked list. */
  List<Integer> list(int head) {
    List<Integer> nodes = new ArrayList<>();
    for (long node = get(head); node != 0; node = get(node + NodeLayout.NEXT)) {
      nodes.add(node(node));
    }
    return nodes;
  }

  /** Accounts for the nodes of a circular list. */
  List<Integer> circularList(int head) {
    return circularList(head, false);
  }

  /** Accounts for the nodes of a circular list of requests. */
  List<Integer> requests(int head) {
    return circularList(head, true);
  }

  private List<Integer> circularList(int head, boolean requests) {
    List<Integer> nodes = new ArrayList<>();
    long first = get(head);
    if (first != 0) {
      long node = first;
      do {
        nodes.add(requests ? account("node", node, NodeLayout.LENGTH) : node(node));
        require(get(node + NodeLayout.HEAD) == head, "node %d names another list", node);
        node = get(node + NodeLayout.NEXT);
      } while (node != first);
      long previous = nodes.get(nodes.size() - 1);
      for (long each : nodes) {
        require(get(each + NodeLayout.PREVIOUS) == previous, "node %d has a wrong back link", each);
        previous = each;
      }
    }
    return nodes;
  }

  void checkNothingLeaked() {
    int first = heapStart / NodeLayout.LENGTH;
    long leaked = heapTop - heapStart - (long) accounted.cardinality() * NodeLayout.LENGTH;
    long from = (long) accounted.nextClearBit(first) * NodeLayout.LENGTH;
    require(leaked == 0, "%d bytes have leaked, the first at %d", leaked, from);
  }
}
