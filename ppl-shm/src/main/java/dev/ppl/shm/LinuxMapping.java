package dev.ppl.shm;

import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;

/** One {@code mmap}. Its addresses stay valid until neither it nor any view is reachable. */
final class LinuxMapping implements Mapping {
  private static final int PROT_READ = 1;
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED = 1;
  private static final int MAP_FIXED = 0x10;
  private static final int MAP_PRIVATE_ANONYMOUS_NORESERVE = Syscall.MAP_PRIVATE_ANONYMOUS | 0x4000;
  private static final int MS_SYNC = 4;
  private static final int MADV_DONTDUMP = 16;

  // A multiple of every page size of the two processors.
  private static final long PAGE_MULTIPLE = 64 << 10;

  private final Path path;
  private final boolean writable;
  private final Addresses addresses;
  private final Futexes futexes;
  private boolean retired;

  private LinuxMapping(AbstractFile file, long address, long length) {
    path = file.path;
    writable = file.writable;
    addresses = new Addresses(this, address, length);
    futexes = new Futexes(address);
  }

  static Mapping map(AbstractFile file, long descriptor, long length) throws IOException {
    MappingBudget.admit();
    long span = Math.max(length, 1);
    int protection = protection(file.writable);
    while (true) {
      long hint = HugePages.addressHint(span);
      long address = Syscall.call(Syscall.MMAP, hint, span, protection, MAP_SHARED, descriptor, 0);
      if (address != -Syscall.ENOMEM) {
        Syscall.check(address, file.path);
        // Else every process that crashes writes all the shared memory into its core dump.
        Syscall.call(Syscall.MADVISE, address, span, MADV_DONTDUMP, 0, 0, 0);
        return new LinuxMapping(file, address, span);
      }
      if (!MappingBudget.collectRetired()) {
        throw MappingRefusedException.noAddresses(length);
      }
    }
  }

  private static int protection(boolean writable) {
    return writable ? PROT_READ_WRITE : PROT_READ;
  }

  @Override
  public ByteBuffer view(long offset, int length) {
    try {
      if (offset < 0 || length < 0 || offset > addresses.length - length) {
        throw new IndexOutOfBoundsException(
            length + " bytes at " + offset + " lie outside a mapping of " + addresses.length);
      }
      // Slices and duplicates refer to this buffer, so it is reachable for as long as they are.
      ByteBuffer root = Syscall.bufferAt(addresses.start + offset, length);
      addresses.retainWhileReachable(root);
      return (writable ? root : root.asReadOnlyBuffer()).order(ByteOrder.nativeOrder());
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public long address() {
    return addresses.start;
  }

  @Override
  public void sleep(Region region, long offset, int expected, int channels, long nanos) {
    try {
      futexes.sleep(region, offset, expected, channels, nanos);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public void wake(long offset, int channels) {
    futexes.wake(offset, channels);
  }

  @Override
  public void flush(long offset, long length) throws IOException {
    try {
      long slack = offset % PAGE_MULTIPLE;
      long start = addresses.start + offset - slack;
      Syscall.check(Syscall.call(Syscall.MSYNC, start, length + slack, MS_SYNC, 0, 0, 0), path);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public void preferHugePages() {
    try {
      HugePages.collapse(addresses.start, addresses.length);
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  @Override
  public boolean losesPagesOnRetiring() {
    return true;
  }

  @Override
  public long freeSpace() {
    // The file itself may have been deleted.
    return path.toAbsolutePath().resolveSibling(".").toFile().getUsableSpace();
  }

  @Override
  public synchronized void retire() {
    if (retired) {
      return;
    }
    retired = true;
    addresses.retire();
    futexes.close();
    // Unmapping would make a late access crash the JVM, so anonymous pages replace the file's.
    // Under strict overcommit the kernel may refuse them, and a refused MAP_FIXED can leave a hole.
    // So try another address first. If that fails, the file stays mapped until its views are gone.
    long trial = mapAnonymous(0, 0);
    if (trial >= 0) {
      Syscall.call(Syscall.MUNMAP, trial, addresses.length);
      mapAnonymous(addresses.start, MAP_FIXED);
    }
  }

  private long mapAnonymous(long address, int placement) {
    int flags = MAP_PRIVATE_ANONYMOUS_NORESERVE | placement;
    return Syscall.call(
        Syscall.MMAP, address, addresses.length, protection(writable), flags, -1, 0);
  }

  /** An address range that is unmapped once all its users have been garbage-collected. */
  private static final class Addresses extends MappingBudget.Entry {
    final long start;
    final long length;

    Addresses(LinuxMapping owner, long start, long length) {
      super(owner);
      this.start = start;
      this.length = length;
    }

    @Override
    void unmap() {
      Syscall.call(Syscall.MUNMAP, start, length);
    }
  }
}
