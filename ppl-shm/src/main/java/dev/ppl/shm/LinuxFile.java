package dev.ppl.shm;

import dev.ppl.shm.Platform.Access;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A file of the native back end. It uses open file description (OFD) locks, so closing another
 * descriptor of the file does not drop them. Each is a {@link MappedLock}, which a forked child
 * does not inherit. Where that cannot be had, it is a lock of this object's own descriptor.
 */
final class LinuxFile extends AbstractFile {
  static final int AT_FDCWD = -100;
  private static final int O_RDWR = 2;
  private static final int O_CREAT = 0x40;
  private static final int O_NOCTTY = 0x100;
  private static final int O_APPEND = 0x400;
  private static final int O_NOFOLLOW = Syscall.ARM ? 0x8000 : 0x20000;

  // Without O_NONBLOCK, opening a named pipe by mistake would hang.
  private static final int OPEN_FLAGS = Syscall.O_CLOEXEC | Syscall.O_NONBLOCK | O_NOCTTY;

  private static final int F_SETFL = 4;
  static final int F_OFD_GETLK = 36;
  private static final int F_OFD_SETLK = 37;
  private static final int F_RDLCK = 0;
  private static final int F_WRLCK = 1;
  private static final int F_UNLCK = 2;

  // Offsets in the kernel's struct stat and struct statfs.
  private static final int STRUCT_LENGTH = 144;
  private static final int ST_DEV = 0;
  private static final int ST_INO = 8;
  private static final int ST_MODE = Syscall.ARM ? 16 : 24;
  private static final int ST_SIZE = 48;
  private static final int ST_BLOCKS = 64;
  private static final int F_TYPE = 0;
  private static final int F_BLOCKS = 16;
  private static final int F_BAVAIL = 32;
  private static final int F_FRSIZE = 72;

  private static final int S_IFMT = 0170000;
  private static final int S_IFREG = 0100000;
  private static final int PRIVATE_MODE = 0600;
  private static final int STAT_BLOCK = 512;

  private static final int TMPFS_MAGIC = 0x01021994;
  private static final int RAMFS_MAGIC = 0x858458F6;
  private static final int EXT4_MAGIC = 0xEF53;
  private static final int XFS_MAGIC = 0x58465342;
  private static final int BTRFS_MAGIC = 0x9123683E;

  // A signal can undo a whole fallocate on tmpfs, so a large one might never finish.
  private static final long ALLOCATION_STEP = 32L << 20;

  private final long descriptor;
  private final long device;
  private final long inode;
  private final List<MappedLock> mappedLocks = new ArrayList<>();

  /** A little-endian {@code struct flock}, which is reused so that unlocking needs no heap. */
  private final long[] flock = new long[4];

  private LinuxFile(Path path, boolean writable, long descriptor, ByteBuffer status) {
    super(path, writable);
    this.descriptor = descriptor;
    device = status.getLong(ST_DEV);
    inode = status.getLong(ST_INO);
  }

  static SharedFile open(Path path, Access access) throws IOException {
    boolean isPrivate = access == Access.CREATE_PRIVATE;

    int flags = OPEN_FLAGS;
    flags |= access == Access.READ ? 0 : O_RDWR;
    flags |= access == Access.CREATE ? O_CREAT : 0;
    flags |= isPrivate ? O_CREAT | O_NOFOLLOW : 0;
    int mode = isPrivate ? PRIVATE_MODE : 0666;
    long descriptor;
    do {
      descriptor = Syscall.call(Syscall.OPENAT, AT_FDCWD, encode(path), flags, mode);
    } while (descriptor == -Syscall.EINTR);
    Syscall.check(descriptor, path);
    try {
      ByteBuffer status = query(Syscall.FSTAT, descriptor, path);
      int found = status.getInt(ST_MODE);
      if ((found & S_IFMT) != S_IFREG) {
        throw new FileSystemException(path.toString(), null, "not a regular file");
      }
      if (isPrivate && (found & ~S_IFMT) != PRIVATE_MODE) {
        Syscall.check(Syscall.call(Syscall.FCHMOD, descriptor, PRIVATE_MODE), path);
      }
      return new LinuxFile(path, access != Access.READ, descriptor, status);
    } catch (IOException failure) {
      Syscall.call(Syscall.CLOSE, descriptor, 0);
      throw failure;
    }
  }

  /** Returns the bytes that the JDK would give the kernel for a path, and a final zero. */
  static byte[] encode(Path path) {
    String text = path.toAbsolutePath().toString();
    boolean ascii = true;
    for (int i = 0; i < text.length(); i++) {
      ascii &= text.charAt(i) < 0x80;
    }
    if (!ascii) {
      text = path.toUri().getRawPath(); // Percent-encodes the path's bytes in any locale.
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int at = 0; at < text.length(); ) {
      boolean escape = !ascii && text.charAt(at) == '%';
      bytes.write(escape ? Integer.parseInt(text, at + 1, at + 3, 16) : text.charAt(at));
      at += escape ? 3 : 1;
    }
    bytes.write(0);
    return bytes.toByteArray();
  }

  private static ByteBuffer query(int call, long descriptor, Path path) throws IOException {
    byte[] struct = new byte[STRUCT_LENGTH];
    Syscall.check(Syscall.call(call, descriptor, struct, 0, 0), path);
    return ByteBuffer.wrap(struct).order(ByteOrder.nativeOrder());
  }

  @Override
  long length() throws IOException {
    return query(Syscall.FSTAT, descriptor, path).getLong(ST_SIZE);
  }

  @Override
  long inode() {
    return inode;
  }

  @Override
  long freeSpace() throws IOException {
    ByteBuffer system = query(Syscall.FSTATFS, descriptor, path);
    return system.getLong(F_BLOCKS) == 0
        ? Long.MAX_VALUE
        : system.getLong(F_BAVAIL) * system.getLong(F_FRSIZE);
  }

  @Override
  int readAt(long offset, byte[] into) throws IOException {
    int done = 0;
    while (done < into.length) {
      byte[] rest = done == 0 ? into : new byte[into.length - done];
      long count = Syscall.call(Syscall.PREAD, descriptor, rest, rest.length, offset + done);
      if (count == 0) {
        break;
      }
      if (count != -Syscall.EINTR) {
        System.arraycopy(rest, 0, into, done, (int) Syscall.check(count, path));
        done += (int) count;
      }
    }
    return done;
  }

  @Override
  boolean writeAt(long offset, byte[] from, int count) throws IOException {
    for (int done = 0; done < count; ) {
      byte[] rest = Arrays.copyOfRange(from, done, count);
      long written = Syscall.call(Syscall.PWRITE, descriptor, rest, rest.length, offset + done);
      if (meansFull(written)) {
        return false;
      }
      if (written != -Syscall.EINTR) {
        done += (int) Syscall.check(written, path);
      }
    }
    return true;
  }

  private static boolean meansFull(long result) {
    return result == -Syscall.ENOSPC
        || result == -Syscall.EDQUOT
        || result == -Syscall.EFBIG
        || result == -Syscall.ENOMEM;
  }

  @Override
  boolean append(byte[] from, int count) throws IOException {
    Syscall.check(Syscall.call(Syscall.FCNTL, descriptor, F_SETFL, O_APPEND, 0, 0, 0), path);
    try {
      return writeAt(0, from, count); // With O_APPEND, Linux ignores the offset.
    } finally {
      Syscall.call(Syscall.FCNTL, descriptor, F_SETFL, 0, 0, 0, 0);
    }
  }

  @Override
  boolean rewrite(Region region, long offset) throws IOException {
    long result;
    do {
      result = Syscall.call(Syscall.PWRITE, descriptor, region.address() + offset, 1, offset, 0, 0);
    } while (result == -Syscall.EINTR);
    return !meansFull(result) && result != -Syscall.EFAULT && Syscall.check(result, path) == 1;
  }

  @Override
  boolean allocate(long offset, long length) throws IOException {
    long backed = query(Syscall.FSTAT, descriptor, path).getLong(ST_BLOCKS) * STAT_BLOCK;
    if (length - backed > freeSpace()) {
      return false;
    }
    long end = offset + length;

    for (long at = offset; at < end; ) {
      long step = Math.min(end - at, ALLOCATION_STEP);
      long result = Syscall.call(Syscall.FALLOCATE, descriptor, 0, at, step, 0, 0);
      if (result == -Syscall.EOPNOTSUPP || result == -Syscall.ENOSYS) {
        return Preallocator.fill(this, at, end - at);
      }
      if (meansFull(result)) {
        return false;
      }
      if (result != -Syscall.EINTR) {
        Syscall.check(result, path);
        at += step;
      }
    }
    return true;
  }

  @Override
  Mapping newMapping(long length) throws IOException {
    return LinuxMapping.map(this, descriptor, length);
  }

  @Override
  boolean pathNamesThisFile() throws IOException {
    byte[] struct = new byte[STRUCT_LENGTH];
    long result = Syscall.fstatat(AT_FDCWD, encode(path), struct);
    if (result == -Syscall.ENOENT || result == -Syscall.ENOTDIR) {
      return false;
    }
    Syscall.check(result, path);
    return describesThisFile(struct);
  }

  private boolean describesThisFile(byte[] struct) {
    ByteBuffer status = ByteBuffer.wrap(struct).order(ByteOrder.nativeOrder());
    return status.getLong(ST_DEV) == device && status.getLong(ST_INO) == inode;
  }

  /** Opens the file anew, as another open file description. Returns -1 if it cannot. */
  long reopen() {
    // This finds even a deleted file, but /proc may be missing or another PID namespace's.
    long opened = reopen(Path.of("/proc/self/fd/" + descriptor));
    return opened >= 0 ? opened : reopen(path);
  }

  private long reopen(Path name) {
    byte[] struct = new byte[STRUCT_LENGTH];
    long opened = Syscall.call(Syscall.OPENAT, AT_FDCWD, encode(name), OPEN_FLAGS | O_RDWR, 0);
    if (opened < 0) {
      return -1;
    }
    if (Syscall.call(Syscall.FSTAT, opened, struct, 0, 0) < 0 || !describesThisFile(struct)) {
      Syscall.call(Syscall.CLOSE, opened, 0);
      return -1;
    }
    return opened;
  }

  private long fcntl(long through, int command, int type, long start, long length) {
    flock[0] = type; // and whence, which is SEEK_SET
    flock[1] = start;
    flock[2] = length;
    flock[3] = 0; // the PID
    return Syscall.fcntl(through, command, flock);
  }

  @Override
  boolean tryLock(long start, long length) throws IOException {
    releaseMappedLock(start); // An Error may have cut an earlier call short.
    if (isLocked(start, length)) {
      return false; // Callers poll, and this is far cheaper than an attempt.
    }
    if (mappingsKeepLocks()) {
      MappedLock lock = new MappedLock(this, start, length);
      mappedLocks.add(lock);
      MappedLock.Outcome outcome = lock.take();
      if (outcome == MappedLock.Outcome.TAKEN) {
        return true;
      }
      releaseMappedLock(start);
      if (outcome == MappedLock.Outcome.BUSY) {
        return false;
      }
    }
    return tryLockThrough(descriptor, start, length);
  }

  /**
   * Tells whether a mapping is known to refer to the description through which it was made. On a
   * stacking file system such as overlayfs it refers to the file below, and the lock would go with
   * its descriptor.
   */
  private boolean mappingsKeepLocks() throws IOException {
    return switch (query(Syscall.FSTATFS, descriptor, path).getInt(F_TYPE)) {
      case TMPFS_MAGIC, RAMFS_MAGIC, EXT4_MAGIC, XFS_MAGIC, BTRFS_MAGIC -> true;
      default -> false;
    };
  }

  /** Locks a range for the description behind a descriptor of this file. */
  boolean tryLockThrough(long through, long start, long length) throws IOException {
    long result = fcntl(through, F_OFD_SETLK, F_WRLCK, start, length);
    return result != -Syscall.EAGAIN
        && result != -Syscall.EACCES
        && Syscall.check(result, path) == 0;
  }

  /** Undoes {@link #tryLockThrough}, and returns the system call's result. */
  long unlockThrough(long through, long start, long length) {
    return fcntl(through, F_OFD_SETLK, F_UNLCK, start, length);
  }

  @Override
  void unlock(long start, long length) throws IOException {
    if (!releaseMappedLock(start)) {
      Syscall.check(unlockThrough(descriptor, start, length), path);
    }
  }

  private boolean releaseMappedLock(long start) {
    for (int i = 0; i < mappedLocks.size(); i++) { // An iterator would need the heap.
      if (mappedLocks.get(i).start == start) {
        mappedLocks.get(i).release();
        mappedLocks.remove(i);
        return true;
      }
    }
    return false;
  }

  @Override
  boolean isLocked(long start, long length) throws IOException {
    Syscall.check(fcntl(descriptor, F_OFD_GETLK, F_RDLCK, start, length), path);
    return (short) flock[0] != F_UNLCK;
  }

  @Override
  boolean mayLoseLocks() {
    return false;
  }

  @Override
  void release() {
    while (!mappedLocks.isEmpty()) {
      releaseMappedLock(mappedLocks.get(0).start);
    }
    Syscall.call(Syscall.CLOSE, descriptor, 0);
  }
}
