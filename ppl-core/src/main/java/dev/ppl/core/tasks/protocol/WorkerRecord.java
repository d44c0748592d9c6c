package dev.ppl.core.tasks.protocol;

import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Region;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What one worker and its pool tell each other beside tasks and replies.
 *
 * <pre>
 * written by the worker:
 *   ACTIVITY   a count of its steps &lt;&lt; 1; the pool may set bit 0, RETIRED
 *   DEADLINE   the System.nanoTime at which the running step times out, or 0
 *   STEP       1 + the chunk that it is running, or 0
 *   PHASE      see {@link Phase}
 *   MAX_HEAP   in bytes
 *   OBEYED     the ticket of the last task that returned after it was interrupted
 * written by the pool:
 *   STOP       the ticket of the task that is to stop &lt;&lt; 1 | whether to interrupt it
 *   QUIT       1 once the worker is to exit
 * written by both:
 *   the event count of the worker's threads and of its supervisor
 *   NOTICES    raised by whoever wants the supervisor to look
 *   TRANSFER   what the worker asks its supervisor for; its ticket; its length
 *   STACK      the length of, and then the bytes of, the stack of a task that timed out
 * </pre>
 */
public final class WorkerRecord {
  /*
   * The pool must never kill a worker for one task when it has gone on to another. So a worker
   * advances ACTIVITY by compare-and-set before every claim and before every reply that ends a task or a
   * timed step, and the pool retires it by compare-and-set on the same word:
   *
   *   worker                       pool, once a deadline has passed
   *   W1  advance                  P1  read ACTIVITY
   *   W2  claim, set DEADLINE      P2  see that the step is still overdue
   *   W3  run, clear DEADLINE      P3  compare-and-set RETIRED
   *   W4  advance                  P4  interrupt, or kill
   *   W5  reply
   *
   * If P3 succeeds, the worker has not advanced since P1, so what P2 saw is its present step, and its
   * next advance fails. If P3 fails, the pool looks again.
   *
   * Invariant: a retired worker claims no task, and begins no reply after its next advance.
   * Takes effect: at P3.
   * Death: the pool reads the record once more, and clears it for the next worker.
   * Progress: wait-free.
   */

  /** How far a worker's process has come. */
  public enum Phase {
    BOOTING,
    INITIALIZING,
    SERVING,
    LEAVING,
    LEAVING_IDLE
  }

  /** What a worker can ask its supervisor for. The answer comes through the input pipe. */
  public enum Transfer {
    NONE,
    REQUEST,
    JOB_BODY,
    RESULT_BUFFER
  }

  private static final Phase[] PHASES = Phase.values();
  private static final Transfer[] TRANSFERS = Transfer.values();

  private static final int ACTIVITY = 0;
  private static final int DEADLINE = 8;
  private static final int STEP = 16;
  private static final int PHASE = 24;
  private static final int MAX_HEAP = 32;
  private static final int OBEYED = 40;
  private static final int STOP = PoolLayout.LINE;
  private static final int QUIT = STOP + 8;
  private static final int EVENT_COUNT = 2 * PoolLayout.LINE;
  private static final int NOTICES = EVENT_COUNT + 8;
  private static final int TRANSFER = EVENT_COUNT + 16;
  private static final int TRANSFER_TICKET = EVENT_COUNT + 24;
  private static final int TRANSFER_BYTES = EVENT_COUNT + 32;
  private static final int STACK_LENGTH = EVENT_COUNT + 40;
  private static final int STACK = 3 * PoolLayout.LINE;

  /** The most bytes that a stack may take. */
  public static final int STACK_BYTES = 16 * 1024;

  static final int BYTES = STACK + STACK_BYTES;

  private static final long RETIRED = 1;

  /** Where the worker's main thread waits for room in its reply pipe, or for input. */
  public final EventCount.Channels mainThread;

  /** Where the worker waits to be told to stop a task or to quit. */
  public final EventCount.Channels stopListener;

  /** Where the worker's supervisor waits for a notice. */
  public final EventCount.Channels supervisor;

  /** Where either end of the log pipe waits for the other. */
  public final EventCount.Channels log;

  private final Region region;
  private final long start;

  WorkerRecord(Region region, long start) {
    this.region = region;
    this.start = start;
    mainThread = new EventCount.Channels(region, start + EVENT_COUNT, EventCount.channel(0));
    stopListener = new EventCount.Channels(region, start + EVENT_COUNT, EventCount.channel(1));
    supervisor = new EventCount.Channels(region, start + EVENT_COUNT, EventCount.channel(2));
    log = new EventCount.Channels(region, start + EVENT_COUNT, EventCount.channel(3));
  }

  /** Clears the record for a new worker, once the last one's process has ended. */
  public void reset() {
    for (int word :
        new int[] {ACTIVITY, DEADLINE, STEP, PHASE, STOP, QUIT, TRANSFER, STACK_LENGTH}) {
      set(word, 0);
    }
  }

  /** For the worker: passes from one step to the next, and returns false if it has been retired. */
  public boolean advance() {
    long before = activity() & ~RETIRED;
    return region.compareAndSetLong(start + ACTIVITY, before, before + 2);
  }

  /** Returns the value to pass to {@link #tryRetire}. */
  public long activity() {
    return get(ACTIVITY);
  }

  /** For the pool: retires the worker, unless it has advanced since its activity was read. */
  public boolean tryRetire(long seen) {
    return region.compareAndSetLong(start + ACTIVITY, seen, seen | RETIRED);
  }

  /** Tells whether the pool has retired the worker. */
  public boolean isRetired() {
    return (activity() & RETIRED) != 0;
  }

  /**
   * Starts the clock for a step. All processes of a machine share the clock of {@link
   * System#nanoTime}.
   */
  public void startTimer(long nanos) {
    region.setLongRelease(
        start + DEADLINE, (System.nanoTime() + Math.min(nanos, Long.MAX_VALUE / 4)) | 1);
  }

  /** Stops that clock. */
  public void stopTimer() {
    region.setLongRelease(start + DEADLINE, 0);
  }

  /**
   * Returns the time that the running step has left, which is {@link Long#MAX_VALUE} if it has no
   * limit.
   */
  public long nanosLeft() {
    // In this order, a deadline that has passed had passed while it was still set.
    long now = System.nanoTime();
    long deadline = get(DEADLINE);
    return deadline == 0 ? Long.MAX_VALUE : deadline - now;
  }

  /** Says which chunk the worker is running, or {@link Reply#NO_STEP}. */
  public void setStep(long step) {
    region.setLongRelease(start + STEP, step + 1);
  }

  /** Returns what {@link #setStep} said. */
  public long step() {
    return get(STEP) - 1;
  }

  /** Says how far the worker has come, and tells its supervisor. */
  @SuppressWarnings("EnumOrdinal") // both ends are the same version
  public void setPhase(Phase phase) {
    set(PHASE, phase.ordinal());
    notifySupervisor();
  }

  /** Returns how far the worker has come. */
  public Phase phase() {
    return PHASES[(int) get(PHASE)];
  }

  /** Returns the phase in a copy of a record's first line, or null if that is damaged. */
  static @Nullable Phase phaseIn(ByteBuffer copy) {
    long phase = copy.getLong(PHASE);
    return phase >= 0 && phase < PHASES.length ? PHASES[(int) phase] : null;
  }

  /** Tells whether the worker has decided to exit. */
  public boolean isLeaving() {
    Phase phase = phase();
    return phase == Phase.LEAVING || phase == Phase.LEAVING_IDLE;
  }

  /** Says how large the worker's heap may grow. */
  public void setMaxHeap(long bytes) {
    set(MAX_HEAP, bytes);
  }

  /** Returns what the last worker here said of its heap, or 0. */
  public long maxHeap() {
    return get(MAX_HEAP);
  }

  /**
   * Tells the worker not to begin a task that it has claimed, and perhaps to interrupt it if it
   * has.
   */
  public void requestStop(long ticket, boolean interrupt) {
    set(STOP, ticket << 1 | (interrupt ? 1 : 0));
    stopListener.wake();
  }

  /** Tells whether a task is no longer wanted. */
  public boolean isStopRequested(long ticket) {
    return get(STOP) >>> 1 == ticket;
  }

  /** Returns the ticket of the last task that was to be interrupted, or 0. */
  public long ticketToInterrupt() {
    long stop = get(STOP);
    return (stop & 1) == 0 ? 0 : stop >>> 1;
  }

  /** For the worker: says that a task has returned, if that task was to be interrupted. */
  public void noteReturned(long ticket) {
    if (ticketToInterrupt() == ticket) {
      set(OBEYED, ticket);
    }
  }

  /**
   * Tells whether the task that was to be interrupted has returned, so that only its reply is left.
   */
  public boolean hasReturned() {
    long ticket = ticketToInterrupt();
    return ticket != 0 && get(OBEYED) == ticket;
  }

  /** Tells the worker to exit. The caller wakes the idle workers. */
  public void requestQuit() {
    set(QUIT, 1);
    stopListener.wake();
  }

  /** Tells whether the worker is to exit. */
  public boolean isQuitRequested() {
    return get(QUIT) != 0;
  }

  /** Has the supervisor look at everything again. */
  public void notifySupervisor() {
    region.getAndAddLong(start + NOTICES, 1);
    supervisor.wake();
  }

  /**
   * Like {@link #notifySupervisor}, and wakes the worker's threads too, whatever their bits say: a
   * paused worker or a failed call may have cleared those.
   */
  public void forceNotifyAll() {
    region.getAndAddLong(start + NOTICES, 1);
    EventCount.forceWake(region, start + EVENT_COUNT, EventCount.ALL_CHANNELS);
  }

  /** Returns a number that changes with every notice. */
  public long notices() {
    return get(NOTICES);
  }

  /** For the worker: asks for something, and must then read the answer before it asks again. */
  @SuppressWarnings("EnumOrdinal") // both ends are the same version
  public void requestTransfer(Transfer transfer, long ticket, int bytes) {
    set(TRANSFER_TICKET, ticket);
    set(TRANSFER_BYTES, bytes);
    set(TRANSFER, transfer.ordinal());
    notifySupervisor();
  }

  /** Returns what the worker has asked for. */
  public Transfer transfer() {
    return TRANSFERS[(int) get(TRANSFER)];
  }

  /** Returns the task for which it has asked. */
  public long transferTicket() {
    return get(TRANSFER_TICKET);
  }

  /** Returns the size of the buffer for which it has asked. */
  public int transferBytes() {
    return (int) get(TRANSFER_BYTES);
  }

  /** For the supervisor, before it answers. */
  public void clearTransfer() {
    set(TRANSFER, 0);
  }

  /** Stores at most {@link #STACK_BYTES} of a task's encoded stack trace. */
  public void setStack(byte[] bytes) {
    region.setBytes(start + STACK, bytes, 0, bytes.length);
    set(STACK_LENGTH, bytes.length);
  }

  /** Returns what {@link #setStack} stored, or nothing. */
  public byte[] stack() {
    byte[] bytes = new byte[(int) get(STACK_LENGTH)];
    region.getBytes(start + STACK, bytes, 0, bytes.length);
    return bytes;
  }

  private long get(int word) {
    return region.getLongVolatile(start + word);
  }

  private void set(int word, long value) {
    region.setLongVolatile(start + word, value);
  }
}
