package dev.ppl.core.trace;

import org.jspecify.annotations.Nullable;

/**
 * A traced interval on one thread, for code that has no reference to a participation, such as pools
 * and loops. It is the only class of this package that an untraced JVM loads, and it then allocates
 * nothing.
 */
public final class Span implements AutoCloseable {
  private static final Span UNRECORDED = new Span(null);

  /** The JVM's first traced participation. */
  private static volatile @Nullable Trace current;

  private final @Nullable Trace trace;

  private Span(@Nullable Trace trace) {
    this.trace = trace;
  }

  static synchronized void register(Trace trace) {
    if (current == null) {
      current = trace;
    }
  }

  static synchronized void unregister(Trace trace) {
    if (current == trace) {
      current = null;
    }
  }

  /** Begins a wait. */
  public static Span waitFor(String subject) {
    Trace trace = current;
    return trace != null && trace.beginWait(subject) ? new Span(trace) : UNRECORDED;
  }

  /** Begins a task. */
  public static Span task(Object task) {
    Trace trace = current;
    return trace != null && trace.beginWork(RecordType.TASK, task, 0, 0)
        ? new Span(trace)
        : UNRECORDED;
  }

  /** Begins a worker's wait for its next task. */
  public static Span idle() {
    Trace trace = current;
    return trace != null && trace.beginIdle() ? new Span(trace) : UNRECORDED;
  }

  /** Begins a batch of a map. */
  public static Span batch(Object function) {
    Trace trace = current;
    return trace != null && trace.beginWork(RecordType.BATCH, function, 0, 0)
        ? new Span(trace)
        : UNRECORDED;
  }

  /** Begins a chunk of a loop. */
  public static Span chunk(Object body, long first, long iterations) {
    Trace trace = current;
    return trace != null && trace.beginWork(RecordType.CHUNK, body, first, iterations)
        ? new Span(trace)
        : UNRECORDED;
  }

  @Override
  public void close() {
    if (trace != null) {
      trace.end();
    }
  }
}
