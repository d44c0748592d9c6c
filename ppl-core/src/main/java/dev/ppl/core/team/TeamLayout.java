package dev.ppl.core.team;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.NodeLayout;

/**
 * A team's words in its cell and its nodes, and its data file. The members are the cell's held
 * list.
 *
 * <pre>
 * cell   size       how many members the team has once it is formed
 *        reserved   1 = it was made by a reservation, and its members are given their ranks
 *        phase      FORMING, FORMED, or the index of the participant at fault:32 and why the team was abandoned:32
 *        joined     the members on the held list
 * node   role       a given rank, ANY_RANK, RESERVATION or WITHDRAWN
 *        owner      its participant's index, which outlasts the node's state
 *
 * file   slots      for each of 2 banks and each rank, written only by that rank:
 *          header     round:32, MAY_SLEEP:1, and the signature of the collective:31
 *          value      a number, or the length of what is in the buffer
 *        members    a record for each rank, written when the team forms:
 *          node       its hold
 *          ticket
 *          reason     written by the member: why it left; 0 = it has not, or could not say
 *        buffers    for each of 2 banks and each rank, for what does not fit in a value
 * </pre>
 *
 * <p>Slots are packed, four to a cache line. A member reads them all in every round, so padding
 * would only add to the lines that travel between cores.
 */
final class TeamLayout {
  static final int MAX_SIZE = 4096;

  static final int SIZE = CellLayout.OPTIONS;
  static final int RESERVED = CellLayout.OPTIONS + 8;
  static final int PHASE = CellLayout.STATE;
  static final int JOINED = CellLayout.STATE + 8;

  static final long FORMING = 0;
  static final long FORMED = 1;

  // Why a team was abandoned before it had formed.
  static final int MEMBER_DEPARTED = 2;
  static final int CHILD_FAILED = 3;
  static final int RESERVATION_ENDED = 4;

  static final int ROLE = NodeLayout.VALUE;
  static final int OWNER = NodeLayout.EXTRA;

  static final int ANY_RANK = -1;
  static final int RESERVATION = -2;
  static final int WITHDRAWN = -3;

  // The slots are measured in longs, and all else in bytes.
  static final int SLOT_LENGTH = 2;
  static final int VALUE = 1;

  static final long MAY_SLEEP = 1L << 31;

  static final int MEMBER_NODE = 0;
  static final int MEMBER_TICKET = 8;
  static final int MEMBER_LEAVE_REASON = 16;

  // Why a member left; 0 = it gave no reason. If several are missing, the error names the one with
  // the lowest reason.
  static final int CLOSED = 1;
  static final int GAVE_UP = 2;

  private static final int MEMBER_LENGTH = 24;

  /** Two cache lines, which processors often fetch together. */
  private static final int ALIGNMENT = 128;

  private static final int LARGEST_BUFFER = 32 << 10;
  private static final int SMALLEST_BUFFER = 1 << 10;
  private static final int BUFFERS_OF_A_BANK = 256 << 10;

  final int size;
  final int bufferBytes;
  private final int memberRecords;
  private final int buffers;

  TeamLayout(int size) {
    this.size = size;
    bufferBytes =
        Math.max(
            SMALLEST_BUFFER,
            Math.min(LARGEST_BUFFER, Integer.highestOneBit(BUFFERS_OF_A_BANK / size)));
    memberRecords = align(2 * bankLength() * Long.BYTES);
    buffers = align(memberRecords + size * MEMBER_LENGTH);
  }

  private static int align(int offset) {
    return (offset + ALIGNMENT - 1) & -ALIGNMENT;
  }

  /** Returns the length of one bank of slots, in longs. */
  int bankLength() {
    return size * SLOT_LENGTH;
  }

  int headerOffset(int bank, int rank) {
    return (bank * bankLength() + rank * SLOT_LENGTH) * Long.BYTES;
  }

  int memberRecord(int rank) {
    return memberRecords + rank * MEMBER_LENGTH;
  }

  int buffer(int bank, int rank) {
    return buffers + (bank * size + rank) * bufferBytes;
  }

  int fileLength() {
    return buffer(2, 0);
  }

  static int round(long header) {
    return (int) (header >>> Integer.SIZE);
  }

  static long abandoned(int reason, int participant) {
    return (long) participant << Integer.SIZE | reason;
  }
}
