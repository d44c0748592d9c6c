package dev.ppl.shm;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;

/**
 * Locks a file's name rather than the file, so that the lock outlasts the file's removal and leaves
 * nothing behind. It is a shared OFD lock on one byte of the folder, chosen by the name's hash.
 */
final class NameLocks {
  private static final int AT_FDCWD = -100;
  private static final int F_OFD_GETLK = 36;
  private static final int F_OFD_SETLK = 37;
  private static final int F_RDLCK = 0;
  private static final int F_WRLCK = 1;
  private static final int F_UNLCK = 2;

  private NameLocks() {}

  /** The descriptor is never closed, so the lock goes with the process. */
  static void lockUntilExit(Path file) throws IOException {
    Syscall.fcntl(Syscall.check(openFolder(file), file), F_OFD_SETLK, range(F_RDLCK, file));
  }

  static boolean isLocked(Path file) {
    long folder = openFolder(file);
    if (folder < 0) {
      return false;
    }
    try {
      // A folder cannot be locked for writing, but the kernel tells what would be in the way.
      long[] lock = range(F_WRLCK, file);
      return Syscall.fcntl(folder, F_OFD_GETLK, lock) == 0 && (short) lock[0] != F_UNLCK;
    } finally {
      Syscall.call(Syscall.CLOSE, folder, 0);
    }
  }

  private static long openFolder(Path file) {
    byte[] folder = LinuxFile.encode(Objects.requireNonNull(file.getParent()));
    return Syscall.call(Syscall.OPENAT, AT_FDCWD, folder, Syscall.O_CLOEXEC, 0);
  }

  /** Returns a {@code struct flock}. Names with the same hash only delay each other. */
  private static long[] range(int type, Path file) {
    long start = Integer.toUnsignedLong(String.valueOf(file.getFileName()).hashCode());
    return new long[] {type, start, 1, 0};
  }
}
