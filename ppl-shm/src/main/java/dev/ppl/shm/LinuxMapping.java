package dev.ppl.shm;

import java.io.IOException;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

/** One {@code mmap}. Its addresses stay valid until neither it nor any view is reachable. */
final class LinuxMapping implements Mapping {
  private static final int PROT_READ = 1;
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED = 1;
  private static final int MAP_FIXED = 0x10;
  private static final int MAP_PRIVATE_ANONYMOUS_NORESERVE = 0x2 | 0x20 | 0x4000;
  private static final int MS_SYNC = 4;

  // A multiple of every page size of the two processors.
  private static final long PAGE_MULTIPLE = 64 << 10;

  private static final Cleaner CLEANER = Cleaner.create();

  private final Path path;
  private final boolean writable;
  private final Addresses addresses;
  private final Futexes futexes;
  private boolean retired;

  private LinuxMapping(AbstractFile file, long address, long length) {
    path = file.path;
    writable = file.writable;
    addresses = new Addresses(address, length);
    futexes = new Futexes(address);
  }

  static Mapping map(AbstractFile file, long descriptor, long length) throws IOException {
    long span = Math.max(length, 1);
    long address =
        Syscall.call(Syscall.MMAP, 0, span, protection(file.writable), MAP_SHARED, descriptor, 0);
    if (address == -Syscall.ENOMEM) {
      throw new NoSpaceException(length, file.freeSpace());
    }
    LinuxMapping mapping = new LinuxMapping(file, Syscall.check(address, file.path), span);
    mapping.addresses.retainWhileReachable(mapping);
    return mapping;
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
  public synchronized void retire() {
    if (retired) {
      return;
    }
    retired = true;
    futexes.close();
    // Unmapping would make a late access crash the JVM, so anonymous pages replace the file's.
    // Under strict overcommit the kernel may refuse them, and a refused MAP_FIXED can leave a hole.
    // So try at another address first. If that fails, the file stays mapped until its views are
    // gone.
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

  /** A reference-counted address range, unmapped once all its users have been garbage-collected. */
  private static final class Addresses implements Runnable {
    final long start;
    final long length;
    private final AtomicInteger users = new AtomicInteger();

    Addresses(long start, long length) {
      this.start = start;
      this.length = length;
    }

    void retainWhileReachable(Object user) {
      users.incrementAndGet();
      CLEANER.register(user, this);
    }

    @Override
    public void run() {
      if (users.decrementAndGet() == 0) {
        Syscall.call(Syscall.MUNMAP, start, length);
      }
    }
  }
}
