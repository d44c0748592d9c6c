package dev.ppl.shm;

import java.io.IOException;
import java.nio.file.Path;

/** The native back end: Linux on x86_64 or aarch64, through JNA. */
final class LinuxPlatform extends AbstractPlatform {
  static final String NAME = "native";

  private LinuxPlatform() {
    super(Long.toString(Syscall.call(Syscall.GETEUID, 0, 0)));
  }

  /** Throws a {@link LinkageError} or a {@link RuntimeException} where it cannot work. */
  static Platform load() {
    String system = System.getProperty("os.name");
    String processor = System.getProperty("os.arch");
    if (!"Linux".equals(system) || !("amd64".equals(processor) || "aarch64".equals(processor))) {
      throw new UnsupportedOperationException(
          "the native back end needs Linux on amd64 or aarch64, not "
              + system
              + " on "
              + processor);
    }
    if (!hasOfdLocks()) {
      throw new UnsupportedOperationException(
          "the native back end needs open file description locks, which came with Linux 3.15");
    }
    return new LinuxPlatform();
  }

  private static boolean hasOfdLocks() {
    long root =
        Syscall.call(Syscall.OPENAT, LinuxFile.AT_FDCWD, new byte[] {'/', 0}, Syscall.O_CLOEXEC, 0);
    if (root < 0) {
      return true; // Nothing can be learned, and such kernels are rare.
    }
    // A struct flock of zeroes asks about a read lock on the whole file.
    long result = Syscall.fcntl(root, LinuxFile.F_OFD_GETLK, new long[4]);
    Syscall.call(Syscall.CLOSE, root, 0);
    return result != -Syscall.EINVAL && result != -Syscall.ENOSYS;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public SharedFile open(Path file, Access access) throws IOException {
    requireLocal(file);
    return LinuxFile.open(file, access);
  }

  @Override
  public void lockNameUntilExit(Path file) throws IOException {
    NameLocks.lockUntilExit(file);
  }

  @Override
  public boolean isNameLocked(Path file) {
    return NameLocks.isLocked(file);
  }

  @Override
  public ProcessWatch newWatch() throws IOException {
    return LinuxWatch.open();
  }
}
