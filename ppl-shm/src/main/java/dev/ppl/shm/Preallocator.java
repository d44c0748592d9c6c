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

  private Preallocator() {}

  /** Returns false if the file system is full. */
  static boolean fill(AbstractFile file, long offset, long length) throws IOException {
    long end = offset + length;
    long size = file.length();
    if (offset < size && !fillHoles(file, offset, Math.min(end, size))) {
      return false;
    }
    byte[] zeroes = new byte[(int) Math.min(length, CHUNK)];
    for (long at = Math.max(offset, size); at < end; at += zeroes.length) {
      if (!file.writeAt(at, zeroes, (int) Math.min(end - at, zeroes.length))) {
        return false;
      }
    }
    return true;
  }

  /*
   * A block that reads as zeroes may be a hole, or may be allocated and in use by another process.
   * A compare-and-set of 0 to 0 allocates a hole and cannot overwrite that process's data, but
   * raises SIGBUS if the file system is full. So when space is short, a zero byte is written with
   * a system call instead, which fails cleanly.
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
          } else if (!file.writeAt(base + from + span - 1, zeroes, 1)) {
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
