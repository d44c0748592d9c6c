package dev.ppl.shm;

import java.io.IOException;
import java.util.Arrays;

/**
 * Allocates storage for a range of a file by writing to it, where there is no {@code fallocate}.
 */
final class Preallocator {
  // No file system in use for shared memory allocates in smaller steps or maps smaller pages.
  private static final int BLOCK = 4096;
  private static final int CHUNK = 64 * BLOCK;
  private static final long AMPLE_SPACE = 16L << 20;

  private static final long STALL_NANOS = 2_000_000_000;
  private static final long POLL_NANOS = 1_000_000;

  private Preallocator() {}

  /** Returns false if the file system is full. */
  static boolean fill(AbstractFile file, long offset, long length) throws IOException {
    long end = offset + length;
    long size = file.length();

    if (offset < size && !fillHoles(file, offset, Math.min(end, size))) {
      return false;
    }
    if (end <= size) {
      return true;
    }
    long appended = extend(file, end);
    // What another process added meanwhile may have holes.
    return appended == end - size
        || (appended >= 0 && fillHoles(file, Math.max(offset, size), end));
  }

  /*
   * Another process may extend the file and write to it at any moment, so a write at a length read
   * earlier could overwrite its data. An append cannot. Returns the bytes appended, or -1 if the file
   * system is full.
   */
  private static long extend(AbstractFile file, long end) throws IOException {
    boolean locked = lockGrowth(file, end);
    try {
      long missing = end - file.length();
      byte[] zeroes = new byte[(int) Math.min(Math.max(missing, 0), CHUNK)];
      long appended = 0;
      for (; missing > 0; missing = end - file.length()) {
        int count = (int) Math.min(missing, zeroes.length);
        // Stopping as soon as the rest cannot fit leaves the remaining space to others.
        if (missing > file.freeSpace() || !file.append(zeroes, count)) {
          return -1;
        }
        appended += count;
      }
      return appended;
    } finally {
      if (locked) {
        file.unlock(AbstractFile.GROWTH_LOCK, 1);
      }
    }
  }

  /*
   * Two processes that append at once can make the file up to a chunk too long, so they take turns. No data
   * depends on that, and the holder may be paused or be a program that has locked its whole file.
   * So this waits only while the file grows.
   */
  private static boolean lockGrowth(AbstractFile file, long end) throws IOException {
    long seen = -1;
    long seenAt = 0;
    while (true) {
      try {
        if (file.tryLock(AbstractFile.GROWTH_LOCK, 1)) {
          return true;
        }
      } catch (IOException noLocksHere) {
        return false;
      }
      long size = file.length();
      if (size != seen) {
        seen = size;
        seenAt = System.nanoTime();
      }
      if (size >= end || System.nanoTime() - seenAt > STALL_NANOS) {
        return false;
      }
      Uninterruptibly.park(POLL_NANOS);
    }
  }

  /*
   * A block that reads as zeroes may be a hole, or may be allocated and in use by another process.
   * A compare-and-set of 0 to 0 allocates a hole and cannot overwrite that process's data, but
   * raises SIGBUS if the file system is full. So when space is short, a system call copies one byte
   * of the block onto itself instead, which fails cleanly. That is not atomic, but only a store to
   * that very byte between the kernel's load and its store would be lost.
   */
  private static boolean fillHoles(AbstractFile file, long start, long end) throws IOException {
    byte[] chunk = new byte[CHUNK];
    byte[] zeroes = new byte[BLOCK];
    Region region = file.map(end);
    try {
      for (long base = start - start % BLOCK; base < end; base += CHUNK) {
        int count = (int) Math.min(file.readAt(base, chunk), end - base);
        boolean ample = file.freeSpace() >= AMPLE_SPACE;
        for (int from = 0; from < count; from += BLOCK) {
          int span = Math.min(count - from, BLOCK);
          if (!Arrays.equals(chunk, from, from + span, zeroes, 0, span)) {
            continue;
          }
          if (ample && span >= Integer.BYTES) {
            region.compareAndSetInt(base + from, 0, 0);
          } else if (!file.rewrite(region, base + from + span - 1)) {
            return false;
          }
        }
      }
      return true;
    } finally {
      region.retire();
    }
  }
}
