package dev.ppl.core.element;

import dev.ppl.shm.Region;
import java.io.IOException;
import java.util.List;

/**
 * What a kind states its invariants to. The audit in the tests implements it. That also accounts
 * for every node of the heap, so a kind reaches its own nodes through this.
 */
public interface InvariantChecker {
  /** Reports a finding, given as a format and its values, unless a condition holds. */
  void require(boolean holds, String otherwise, Object... values);

  /** Reports a finding unless a recorded figure equals the one that was counted. */
  void requireEqual(String what, long recorded, long counted);

  /** Requires that a participant is alive, and that its recovery would visit this element. */
  void requireUser(String what, int index);

  /** Requires that no live participant holds a {@link FileLatch}. */
  void requireFree(Region file, int latch);

  /** Accounts for one node that the element owns, and returns its offset. */
  int ownNode(long link);

  /** Accounts for the nodes of a list that the element owns, and returns them. */
  List<Integer> ownList(int head);

  /** Maps the start of the element's data file for reading, until the check ends. */
  Region mapDataFile(long length) throws IOException;

  /** Returns a handle on the element. */
  AbstractElement open();
}
