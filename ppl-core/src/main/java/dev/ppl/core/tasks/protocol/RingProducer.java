package dev.ppl.core.tasks.protocol;

import dev.ppl.shm.Region;

/** The pool's end of a {@link TaskRing}, for one thread at a time. */
public final class RingProducer {
  private final TaskRing ring;
  private final Region region;

  /** For each entry, where the used part of the data area ended after it was published. */
  private final long[] dataEnds;

  private long head;
  private long tail;
  private long dataHead;
  private long dataTail;

  /** Makes the producer of a new ring. */
  public RingProducer(TaskRing ring) {
    this.ring = ring;
    region = ring.region;
    dataEnds = new long[ring.entries];
    head = ring.entries;
    tail = ring.entries;
  }

  /** Returns the sequence number of the oldest entry that has not been freed. */
  public long head() {
    return head;
  }

  /** Returns the sequence number that the next task will have. */
  public long tail() {
    return tail;
  }

  /** Tells whether a request of this length can be published without freeing an entry. */
  public boolean hasRoom(int length) {
    return tail - head < ring.entries
        && (isInline(length) || dataStart(length) + length - dataHead <= ring.dataBytes);
  }

  /** Publishes a task, for which there must be room, with a volatile write. */
  public void publish(long ticket, byte[] request, int length) {
    long entry = ring.entry(tail);
    long at = entry + TaskRing.INLINE;
    if (!isInline(length)) {
      long start = dataStart(length);
      at = ring.start + (long) ring.entries * TaskRing.ENTRY_BYTES + (start & (ring.dataBytes - 1));
      dataTail = start + ((length + Long.BYTES - 1) & -Long.BYTES);
    }
    region.setBytes(at, request, 0, length);
    region.setLong(entry + TaskRing.TICKET, ticket);
    region.setLong(entry + TaskRing.REQUEST, (at - ring.start) << Integer.SIZE | length);
    region.setLongVolatile(entry, ring.word(tail, TaskRing.READY));
    dataEnds[(int) tail & (ring.entries - 1)] = dataTail;
    tail++;
  }

  /** Returns the state of an entry that has not been freed. */
  public int state(long sequence) {
    return TaskRing.state(region.getLongVolatile(ring.entry(sequence)));
  }

  /** Takes a task back, unless a worker has claimed it. */
  public boolean tryWithdraw(long sequence) {
    return region.compareAndSetLong(
        ring.entry(sequence),
        ring.word(sequence, TaskRing.READY),
        ring.word(sequence, TaskRing.WITHDRAWN));
  }

  /** Frees the oldest entry, which must no longer be READY. */
  public void freeOldest() {
    dataHead = dataEnds[(int) head & (ring.entries - 1)];
    head++;
  }

  private static boolean isInline(int length) {
    return length <= TaskRing.ENTRY_BYTES - TaskRing.INLINE;
  }

  /** A request does not wrap around; the rest of the area is skipped instead. */
  private long dataStart(int length) {
    long toEnd = ring.dataBytes - (dataTail & (ring.dataBytes - 1));
    return length <= toEnd ? dataTail : dataTail + toEnd;
  }
}
