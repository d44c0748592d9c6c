package dev.ppl.shm;

import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.Optional;

/**
 * Makes futex calls through the JDK's foreign function API in place of JNA, from Java 22 on. That
 * saves a tenth of a barrier's round when its members sleep. Linking loads and generates classes,
 * so it is done in the background, and only once a process has slept many times.
 */
final class ForeignFutex {
  static final int SLEEPS_BEFORE_LINKING = 20_000;

  private static final int FIRST_JAVA = 22;

  /**
   * The JDK generates more code during a handle's first calls. The linking thread makes those,
   * since a later caller may have no stack or heap to spare.
   */
  private static final int FIRST_CALLS = 200;

  /** Threads race on it. At worst two of them link, which is harmless. */
  private static int sleeps;

  private static volatile boolean linked;

  private ForeignFutex() {}

  /** Counts a sleep that {@link #call} could have made. */
  static void countSleep() {
    if (sleeps < SLEEPS_BEFORE_LINKING
        && ++sleeps == SLEEPS_BEFORE_LINKING
        && Runtime.version().feature() >= FIRST_JAVA) {
      try {
        Thread linker = new Thread(null, ForeignFutex::link, "ppl-linker", 0, false);
        linker.setDaemon(true);
        linker.start();
      } catch (OutOfMemoryError noThread) {
        // Only speed depends on it.
      }
    }
  }

  static boolean isLinked() {
    return linked;
  }

  /**
   * Like {@link Syscall#call}, for a futex without a time-out. The error number is not fetched, and
   * every failure counts as {@code EAGAIN}: a lasting one would have shown in the calls through
   * JNA.
   */
  static long call(long address, int operation, int value, int channels) {
    long result = invoke(Syscall.FUTEX, address, operation, value, channels);
    return result == -1 ? -Syscall.EAGAIN : result;
  }

  private static long invoke(long number, long a, long b, long c, long f) {
    try {
      return (long) Downcall.SYSCALL.invokeExact(number, a, b, c, 0L, 0L, f);
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable checked) {
      throw new AssertionError("a C function throws nothing", checked);
    }
  }

  private static void link() {
    try {
      // Otherwise the JDK would print a warning that the program has not had for JNA.
      Module own = ForeignFutex.class.getModule();
      if ((boolean) Module.class.getMethod("isNativeAccessEnabled").invoke(own)) {
        Headroom.requireStackAndHeap();
        boolean agrees = true;
        for (int i = 0; i < FIRST_CALLS; i++) {
          agrees &= invoke(Syscall.GETEUID, 0, 0, 0, 0) == Syscall.call(Syscall.GETEUID, 0, 0);
        }
        linked = agrees;
      }
    } catch (ReflectiveOperationException | RuntimeException | Error unavailable) {
      // JNA goes on serving.
    }
  }

  /** A class of its own, since the JIT compiler inlines only a handle that is a constant. */
  private static final class Downcall {
    static final MethodHandle SYSCALL = find();

    /** It uses reflection, because the library is compiled for Java 17. */
    private static MethodHandle find() {
      try {
        Class<?> linkerType = foreign("Linker");
        Object linker = linkerType.getMethod("nativeLinker").invoke(null);
        Object lookup = linkerType.getMethod("defaultLookup").invoke(linker);
        Optional<?> address =
            (Optional<?>)
                foreign("SymbolLookup").getMethod("find", String.class).invoke(lookup, "syscall");
        Object options = Array.newInstance(foreign("Linker$Option"), 0);
        return (MethodHandle)
            linkerType
                .getMethod(
                    "downcallHandle",
                    foreign("MemorySegment"),
                    foreign("FunctionDescriptor"),
                    options.getClass())
                .invoke(linker, address.orElseThrow(), descriptorOfLongs(7), options);
      } catch (ReflectiveOperationException e) {
        throw new IllegalStateException(e);
      }
    }

    private static Object descriptorOfLongs(int count) throws ReflectiveOperationException {
      Object layout = foreign("ValueLayout").getField("JAVA_LONG").get(null);
      Object[] parameters = (Object[]) Array.newInstance(foreign("MemoryLayout"), count);
      Arrays.fill(parameters, layout);
      return foreign("FunctionDescriptor")
          .getMethod("of", foreign("MemoryLayout"), parameters.getClass())
          .invoke(null, layout, parameters);
    }

    private static Class<?> foreign(String name) throws ClassNotFoundException {
      return Class.forName("java.lang.foreign." + name);
    }
  }
}
