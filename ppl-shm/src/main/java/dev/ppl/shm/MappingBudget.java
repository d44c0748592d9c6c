package dev.ppl.shm;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.Cleaner;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Keeps this process below the kernel's limit on its number of mappings, {@code vm.max_map_count}.
 * At that limit the JVM cannot start a thread or commit memory, and aborts.
 *
 * <p>A retired mapping keeps its addresses until it is garbage-collected, and it takes too little
 * heap to cause a collection. So one is requested before a mapping is refused.
 */
final class MappingBudget {
  /** One mapping, which counts until none of its users is reachable. */
  static class Entry implements Runnable {
    private final AtomicInteger users = new AtomicInteger();
    private final AtomicBoolean retired = new AtomicBoolean();

    Entry(Object firstUser) {
      MAPPED.incrementAndGet();
      retainWhileReachable(firstUser);
    }

    final void retainWhileReachable(Object user) {
      users.incrementAndGet();
      CLEANER.register(user, this);
    }

    /** Notes that a collection may now free this mapping. */
    final void retire() {
      if (!retired.getAndSet(true)) {
        RETIRED.incrementAndGet();
      }
    }

    /** Gives the addresses back, unless the JDK does that. */
    void unmap() {}

    @Override
    public final void run() {
      if (users.decrementAndGet() == 0) {
        unmap();
        MAPPED.decrementAndGet();
        if (retired.getAndSet(true)) {
          RETIRED.decrementAndGet();
        }
        UNMAPPED.incrementAndGet();
      }
    }
  }

  /** One in this many of the kernel's mappings is left to the JVM and to other libraries. */
  private static final int RESERVE_DIVISOR = 16;

  /** Most processes make fewer mappings than this, and so never read {@code /proc}. */
  private static final int FIRST_ALLOWANCE = 256;

  private static final long FIRST_UNMAPPING_NANOS = 1_000_000_000;
  private static final long POLL_NANOS = 10_000_000;

  private static final Cleaner CLEANER = Cleaner.create();
  private static final AtomicInteger MAPPED = new AtomicInteger();
  private static final AtomicInteger RETIRED = new AtomicInteger();
  private static final AtomicInteger UNMAPPED = new AtomicInteger();

  /** How many mappings may be made before the process's are counted again. */
  private static long allowance = FIRST_ALLOWANCE;

  private MappingBudget() {}

  /** Returns if there is room for one more mapping. */
  static synchronized void admit() throws MappingRefusedException {
    if (allowance == 0) {
      allowance = newAllowance();
    }
    allowance--;
  }

  private static long newAllowance() throws MappingRefusedException {
    try {
      long limit = kernelLimit();
      long reserve = limit / RESERVE_DIVISOR + 1;
      while (true) {
        // The kernel merges adjacent retired mappings, but unmapping one splits them again.
        long used = Math.max(kernelCount(), MAPPED.get());
        long room = limit - reserve - used;
        if (room > 0) {
          // Others make mappings too, so count again long before the reserve could be used up.
          return Math.min(room, reserve / 2 + 1);
        }
        if (!collectRetired()) {
          throw MappingRefusedException.tooMany(used, limit);
        }
      }
    } catch (MappingRefusedException refused) {
      throw refused;
    } catch (IOException | NumberFormatException unknown) {
      return FIRST_ALLOWANCE; // No /proc, or no free descriptor just now.
    }
  }

  /** Has the unreachable retired mappings unmapped, and tells whether there were any. */
  static boolean collectRetired() {
    if (RETIRED.get() == 0) {
      return false;
    }
    int before = UNMAPPED.get();
    System.gc();
    // The cleaner unmaps on its own thread. Wait for it to begin, and then for it to stop.
    long began = System.nanoTime();
    int seen = before;
    while (RETIRED.get() > 0) {
      Uninterruptibly.park(POLL_NANOS);
      int now = UNMAPPED.get();
      if (now == seen && (now != before || System.nanoTime() - began > FIRST_UNMAPPING_NANOS)) {
        return now != before;
      }
      seen = now;
    }
    return true;
  }

  private static long kernelLimit() throws IOException {
    try (InputStream in = new FileInputStream("/proc/sys/vm/max_map_count")) {
      byte[] text = new byte[32]; // A sysctl file must be read in one call.
      int length = Math.max(in.read(text), 0);
      return Long.parseLong(new String(text, 0, length, StandardCharsets.US_ASCII).trim());
    }
  }

  private static long kernelCount() throws IOException {
    try (InputStream in = new FileInputStream("/proc/self/maps")) {
      byte[] chunk = new byte[8192];
      long lines = 0;
      for (int length = in.read(chunk); length > 0; length = in.read(chunk)) {
        for (int i = 0; i < length; i++) {
          lines += chunk[i] == '\n' ? 1 : 0;
        }
      }
      return lines;
    }
  }
}
