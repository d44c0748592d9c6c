package dev.ppl.core.reentrant;

import dev.ppl.shm.Region;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Finds the calling thread's {@link ThreadHolds}. There is one table for each participation, so a
 * thread may lock through one handle and unlock through another.
 */
public final class HoldTable {
  private static final int FEWEST_BEFORE_PRUNING = 64;

  /** One thread's part of the table. */
  private static final class Locks {
    final Map<Long, ThreadHolds> byId = new HashMap<>();
    ThreadHolds latest = new ThreadHolds(0);
    int pruneAt = FEWEST_BEFORE_PRUNING;

    ThreadHolds lookUp(long lockId, Region memory) {
      ThreadHolds holds = byId.get(lockId);
      if (holds == null) {
        holds = new ThreadHolds(lockId);
        if (byId.size() >= pruneAt) {
          prune(memory);
        }
        byId.put(lockId, holds);
      }
      latest = holds;
      return holds;
    }

    private void prune(Region memory) {
      latest = new ThreadHolds(0);
      for (Iterator<ThreadHolds> all = byId.values().iterator(); all.hasNext(); ) {
        ThreadHolds holds = all.next();
        holds.endFastPath(memory);
        if (holds.isIdle()) {
          all.remove();
        }
      }
      pruneAt = 2 * byId.size() + FEWEST_BEFORE_PRUNING;
    }
  }

  @SuppressWarnings("ThreadLocalUsage") // one for each participation; its values do not refer to it
  private final ThreadLocal<Locks> locks = ThreadLocal.withInitial(this::ofCurrentThread);

  /** Outlasts the thread-local, which the common pool of newer JDKs erases between tasks. */
  private final Map<Thread, Locks> byThread = new WeakHashMap<>();

  HoldTable() {}

  private synchronized Locks ofCurrentThread() {
    return byThread.computeIfAbsent(Thread.currentThread(), thread -> new Locks());
  }

  /**
   * Returns what the calling thread has of a lock. An idle record lasts only until the next call.
   */
  public ThreadHolds of(long lockId, Region memory) {
    Locks mine = locks.get();
    ThreadHolds latest = mine.latest;
    return latest.lockId == lockId ? latest : mine.lookUp(lockId, memory);
  }
}
