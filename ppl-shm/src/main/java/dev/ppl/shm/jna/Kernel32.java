package dev.ppl.shm.jna;

import com.sun.jna.Function;

/** The one thing that the library asks of Windows directly. */
public final class Kernel32 {
  private Kernel32() {}

  /** Returns this process's command line; throws an {@link Error} if JNA cannot get it. */
  public static String commandLine() {
    return Function.getFunction("kernel32", "GetCommandLineW")
        .invokePointer(new Object[0])
        .getWideString(0);
  }
}
