package dev.ppl.shm;

/**
 * Gives shared memory huge pages on Linux. A process then takes one page fault for 2 MiB instead of
 * 512, and a pass over a large array misses the TLB far less often. Only speed depends on it, so
 * every refusal is ignored.
 */
final class HugePages {
  private static final long SIZE = 2 << 20;

  /** Below this, the TLB covers most of a mapping's small pages. */
  private static final long SHORTEST_MAPPING = 2 * SIZE;

  /** The kernel clears each page at once, which is wasted on a large file that is barely used. */
  private static final long MOST_COLLAPSED = 256 << 20;

  /** Since Linux 6.1. Unlike {@code MADV_HUGEPAGE}, it works on a tmpfs with default settings. */
  private static final int MADV_COLLAPSE = 25;

  private HugePages() {}

  /**
   * Returns an address to suggest to {@code mmap}, or 0. A huge page can be mapped only at a
   * multiple of its size, and the kernel does not choose one for a tmpfs with default settings.
   */
  static long addressHint(long length) {
    if (length < SHORTEST_MAPPING) {
      return 0;
    }
    long padded = length + SIZE;
    long free =
        Syscall.call(
            Syscall.MMAP, 0, padded, Syscall.PROT_NONE, Syscall.MAP_PRIVATE_ANONYMOUS, -1, 0);
    if (free < 0) {
      return 0;
    }
    // With all six arguments it needs no more stack than the call above, so it cannot overflow.
    Syscall.call(Syscall.MUNMAP, free, padded, 0, 0, 0, 0);
    return (free + SIZE - 1) & -SIZE;
  }

  /** Moves the start of a mapped file into huge pages, for every process that maps it. */
  static void collapse(long address, long length) {
    if (length < SHORTEST_MAPPING) {
      return;
    }
    // A call for each page, because a kill takes effect only between calls.
    long end = address + Math.min(length, MOST_COLLAPSED);
    for (long page = address; page + SIZE <= end; page += SIZE) {
      long result = Syscall.call(Syscall.MADVISE, page, SIZE, MADV_COLLAPSE, 0, 0, 0);
      // EAGAIN means that another process is touching this page. Any other refusal would recur,
      // perhaps each time after the kernel has spent long on compacting memory.
      if (result != 0 && result != -Syscall.EAGAIN) {
        return;
      }
    }
  }
}
