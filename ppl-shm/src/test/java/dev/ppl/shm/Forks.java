package dev.ppl.shm;

import com.sun.jna.Memory;
import com.sun.jna.NativeLibrary;

/** Forks this JVM as native code would, without an exec. */
final class Forks {
  private static final NativeLibrary C = NativeLibrary.getProcess();
  private static final int SIGCHLD = 17;
  private static final Memory STACK = new Memory(1 << 16);

  private Forks() {}

  /**
   * Returns the PID of a child that sleeps and then exits. With these flags {@code clone} is {@code
   * fork}, except that the child runs a C function and so never returns into Java.
   */
  static int fork(long seconds) {
    Object[] arguments = {C.getFunction("sleep"), STACK.share(STACK.size() - 64), SIGCHLD, seconds};
    return C.getFunction("clone").invokeInt(arguments);
  }

  /** Forks a child that exits at once, and tells whether it has been reaped. */
  static boolean forkAndReap() {
    int child = fork(0);
    return C.getFunction("waitpid").invokeInt(new Object[] {child, null, 0}) == child;
  }
}
