package dev.ppl.core.trace;

import dev.ppl.Exit;
import dev.ppl.core.launch.detect.TaskOrigin;
import dev.ppl.shm.Platform;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * One participant's part in its application's trace. A method that begins a span tells whether it
 * was recorded; if so, the same thread must call {@link #end}.
 */
public final class Trace {
  private final TraceBuffer buffer;
  private final TraceFlusher flusher;
  private final int index;
  private final Map<String, Integer> texts = new ConcurrentHashMap<>();

  @SuppressWarnings("ThreadLocalUsage") // each application's trace needs the name once
  private final ThreadLocal<Boolean> named = new ThreadLocal<>();

  private Trace(TraceBuffer buffer, int index) {
    this.buffer = buffer;
    this.index = index;
    flusher = new TraceFlusher(buffer);
  }

  /** Begins to record a participant in a buffer that {@link TraceFiles#create} has made. */
  public static Trace join(Platform platform, Path buffer, int index) throws IOException {
    Trace trace = new Trace(TraceBuffer.open(platform, buffer), index);
    trace.record(RecordType.JOIN, "", ProcessHandle.current().pid(), 0);
    trace.flusher.start();
    Span.register(trace);
    return trace;
  }

  /**
   * Begins a wait. The waits of a pool's internal threads are left out, since they delay no work.
   */
  public boolean beginWait(Object subject) {
    return !Thread.currentThread().getName().startsWith("ppl-pool-")
        && record(RecordType.WAIT, subject, 0, 0);
  }

  /** Begins a task, a chunk or a batch, which is named for where its code was written. */
  boolean beginWork(RecordType type, Object code, long first, long iterations) {
    return record(type, TaskOrigin.of(code), first, iterations);
  }

  /** Begins a worker's wait for its next task. */
  boolean beginIdle() {
    return record(RecordType.IDLE, "idle", 0, 0);
  }

  /** Ends the calling thread's innermost span. */
  public void end() {
    buffer.append(RecordType.END, index, 0, 0, 0);
  }

  /** Records the trigger of an event. */
  public void triggered(Object event, long parameter) {
    record(RecordType.TRIGGER, event, parameter, 0);
  }

  /** Records that a child's process was started. */
  public void spawned(int child, long pid) {
    record(RecordType.SPAWN, "", child, pid);
  }

  /** Records a departure, this participant's or another's. */
  public void exited(Exit exit) {
    buffer.append(
        RecordType.EXIT, exit.index(), text(exit.cause().name()), exit.status().orElse(-1), 0);
  }

  /**
   * Records that this JVM is shutting down, and flushes. There may be no survivor to record its
   * exit.
   */
  public void shutDown() {
    record(RecordType.SHUTDOWN, "", 0, 0);
    flusher.tryFlush();
  }

  /** Flushes, and stops recording. */
  public void close() {
    Span.unregister(this);
    flusher.tryFlush();
    flusher.close();
  }

  private boolean record(RecordType type, Object subject, long first, long second) {
    if (buffer.isFull() && !type.usesSpareRoom) {
      buffer.drop();
      return false;
    }
    if (named.get() == null && !buffer.isFull()) {
      named.set(true);
      buffer.append(RecordType.THREAD, index, text(Thread.currentThread().getName()), 0, 0);
    }
    return buffer.append(type, index, text(subject.toString()), first, second);
  }

  private int text(String text) {
    Integer known = texts.get(text);
    if (known != null) {
      return known;
    }
    int added = buffer.addText(text);
    if (added != 0) {
      texts.put(text, added);
    }
    return added;
  }
}
