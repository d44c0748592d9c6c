package dev.ppl.core.tasks.protocol;

import dev.ppl.shm.Region;

/**
 * A ring of tasks with one producer, the pool, and any number of consumers, which claim tasks for
 * themselves.
 *
 * <pre>
 * an entry:
 *  0  long  word     lap &lt;&lt; 16 | state: WITHDRAWN, READY, or 2 + the claimer's position
 *  8  long  ticket   the pool's number for the task; a later task has a higher one
 * 16  long  request  its offset in the ring &lt;&lt; 32 | its length
 * 24        the request itself, if it fits; otherwise it is in the data area after the entries
 * </pre>
 */
public final class TaskRing {
  /*
   * Tasks are numbered from one lap on, so that a zeroed entry is one of the lap before the first.
   * A consumer copies a request first and claims it afterwards:
   *
   *   consumer                               producer
   *   C1  read the word: READY in lap 7
   *   C2  copy the ticket and the request    P1  read the word: no longer READY; note who has the task
   *   C3  compare-and-set the word           P2  overwrite the request, the ticket and last the word
   *
   * The producer reaches P2 only after the word has left READY, and it never returns there in the same
   * lap. So if C3 succeeds, the copy is whole; and if the copy is torn, C3 fails. An entry can thus be
   * used again as soon as it is claimed, however long its task runs. The lap has 48 bits, and does not
   * wrap in a thousand years.
   *
   * Invariant: a task leaves READY exactly once, claimed by one worker or withdrawn by the pool.
   * Takes effect: publishing at the store of the word; claiming and withdrawing at the compare-and-set.
   * Death: a consumer changes nothing but the word, which names it. So the pool knows which task a dead
   *   worker had, and any other is still READY. If the pool dies, its workers end.
   * Progress: lock-free. A paused worker holds up only the task that it has claimed.
   */

  /** The state of a task that the pool has taken back. */
  public static final int WITHDRAWN = 0;

  /** The state of a task that waits for a worker. */
  public static final int READY = 1;

  static final int FIRST_CLAIMER = 2;
  static final int STATE_BITS = 16;

  static final int ENTRY_BYTES = 64;
  static final int TICKET = 8;
  static final int REQUEST = 16;
  static final int INLINE = 24;

  final Region region;
  final long start;
  final int entries;
  final int dataBytes;
  private final int lapShift;

  TaskRing(Region region, long start, int entries, int dataBytes) {
    this.region = region;
    this.start = start;
    this.entries = entries;
    this.dataBytes = dataBytes;
    lapShift = Integer.numberOfTrailingZeros(entries);
  }

  /**
   * Returns the position of the worker that a state other than {@link #READY} and {@link
   * #WITHDRAWN} names.
   */
  public static int claimer(int state) {
    return state - FIRST_CLAIMER;
  }

  /** Returns how many tasks fit in the ring. */
  public int entries() {
    return entries;
  }

  /** Returns the length of the longest request. */
  public int maxRequest() {
    return dataBytes / 4;
  }

  long entry(long sequence) {
    return start + (sequence & (entries - 1)) * ENTRY_BYTES;
  }

  long lap(long sequence) {
    return sequence >>> lapShift;
  }

  long word(long sequence, int state) {
    return lap(sequence) << STATE_BITS | state;
  }

  static int state(long word) {
    return (int) word & ((1 << STATE_BITS) - 1);
  }
}
