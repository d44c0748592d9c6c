package dev.ppl.shm;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import dev.ppl.shm.jna.JnaLoader;
import dev.ppl.shm.jna.PreparedCall;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Linux system calls on x86_64 and aarch64. Each returns its result, or minus the error number.
 *
 * <p>All go through the C library's {@code syscall}, which every C library has. It is variadic, but
 * on both processors integer arguments are passed as to any other function, so it can be bound with
 * fixed signatures.
 */
final class Syscall {
  static final boolean ARM = "aarch64".equals(System.getProperty("os.arch"));

  static final int READ = ARM ? 63 : 0;
  static final int WRITE = ARM ? 64 : 1;
  static final int CLOSE = ARM ? 57 : 3;
  static final int FSTAT = ARM ? 80 : 5;
  static final int MMAP = ARM ? 222 : 9;
  static final int MUNMAP = ARM ? 215 : 11;
  static final int PREAD = ARM ? 67 : 17;
  static final int PWRITE = ARM ? 68 : 18;
  static final int MSYNC = ARM ? 227 : 26;
  static final int MADVISE = ARM ? 233 : 28;
  static final int SENDMSG = ARM ? 211 : 46;
  static final int RECVMSG = ARM ? 212 : 47;
  static final int SOCKETPAIR = ARM ? 199 : 53;
  static final int FCNTL = ARM ? 25 : 72;

  static final int FCHMOD = ARM ? 52 : 91;
  static final int GETEUID = ARM ? 175 : 107;
  static final int FSTATFS = ARM ? 44 : 138;
  private static final int FUTEX = ARM ? 98 : 202;
  static final int OPENAT = ARM ? 56 : 257;
  static final int FSTATAT = ARM ? 79 : 262;
  static final int PPOLL = ARM ? 73 : 271;
  static final int FALLOCATE = ARM ? 47 : 285;
  static final int EVENTFD = ARM ? 19 : 290;
  static final int PIDFD_OPEN = 434;

  static final int O_NONBLOCK = 0x800;
  static final int O_CLOEXEC = 0x80000;

  static final int EPERM = 1;
  static final int ENOENT = 2;
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int ENOMEM = 12;
  static final int EACCES = 13;
  static final int EFAULT = 14;
  static final int ENOTDIR = 20;
  static final int EINVAL = 22;
  static final int EFBIG = 27;
  static final int ENOSPC = 28;
  static final int ENOSYS = 38;
  static final int EOPNOTSUPP = 95;
  static final int ETIMEDOUT = 110;
  static final int EDQUOT = 122;

  static final int PROT_NONE = 0;
  static final int MAP_PRIVATE_ANONYMOUS = 0x2 | 0x20;

  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private static final @Nullable PreparedCall PREPARED;

  static {
    JnaLoader.register(Syscall.class, ProcessInfo.namespace(), ProcessInfo.link("/proc/self"));
    PREPARED = PreparedCall.of("syscall");
    if (PREPARED != null) {
      // The first call links and loads, which a wake-up may have no heap for.
      PREPARED.call(GETEUID, 0, 0, 0, 0, 0, 0);
    }
  }

  private Syscall() {}

  private static native long syscall(long number, long a, long b, long c, long d, long e, long f);

  private static native long syscall(long number, long a, byte[] b, long c, long d);

  private static native long syscall(long number, long a, byte[] b, byte[] c, long d);

  private static native long syscall(long number, long a, long b, long[] c);

  private static native long syscall(long number, long a, long b, long c, long[] d, long e, long f);

  private static native long syscall(long number, long[] a, long b, long[] c, long d, long e);

  private static native long strerror(long error);

  private static long result(long returned) {
    return returned == -1 ? -Native.getLastError() : returned;
  }

  static long call(int number, long a, long b) {
    return call(number, a, b, 0, 0, 0, 0);
  }

  static long call(int number, long a, long b, long c, long d, long e, long f) {
    return result(syscall(number, a, b, c, d, e, f));
  }

  static long call(int number, long a, byte[] b, long c, long d) {
    return result(syscall(number, a, b, c, d));
  }

  static long fstatat(long directory, byte[] path, byte[] status) {
    return result(syscall(FSTATAT, directory, path, status, 0));
  }

  static long fcntl(long descriptor, int command, long[] lock) {
    return result(syscall(FCNTL, descriptor, command, lock));
  }

  /** A wait or a wake-up. Either may be made twice, since only the slower call tells the error. */
  static long futex(long address, int operation, int value, int channels) {
    long result =
        PREPARED == null
            ? PreparedCall.FAILED
            : PREPARED.call(FUTEX, address, operation, value, 0, 0, channels);
    return result != PreparedCall.FAILED
        ? result
        : call(FUTEX, address, operation, value, 0, 0, channels);
  }

  static long futex(long address, int operation, int value, long[] deadline, int channels) {
    return result(syscall(FUTEX, address, operation, value, deadline, 0, channels));
  }

  static long ppoll(long[] entries, long nanos) {
    long[] timeout = new long[2];
    setTime(timeout, nanos);
    return result(syscall(PPOLL, entries, entries.length, timeout, 0, 0));
  }

  /** Fills a {@code struct timespec}. */
  static void setTime(long[] time, long nanos) {
    time[0] = nanos / NANOS_PER_SECOND;
    time[1] = nanos % NANOS_PER_SECOND;
  }

  static ByteBuffer bufferAt(long address, int length) {
    return new Pointer(address).getByteBuffer(0, length);
  }

  /** Returns the system's error message for a failed call's result. */
  static String describe(long result) {
    return new Pointer(strerror(-result)).getString(0);
  }

  /** Returns a result, or throws what the JDK would for that error. */
  static long check(long result, Path file) throws IOException {
    if (result >= 0) {
      return result;
    }
    String name = file.toString();
    throw switch ((int) -result) {
      case ENOENT -> new NoSuchFileException(name);
      case EACCES, EPERM -> new AccessDeniedException(name, null, describe(result));
      default -> new FileSystemException(name, null, describe(result));
    };
  }
}
