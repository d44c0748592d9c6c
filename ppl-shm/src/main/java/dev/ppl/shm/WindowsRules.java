package dev.ppl.shm;

import dev.ppl.shm.jna.Kernel32;
import java.io.File;

/**
 * Tells whether the library must keep to the rules of Windows that it cannot find out by trying:
 * {@code Process.destroy} runs no shutdown hooks, a file has no key, and a file lock belongs to its
 * handle.
 *
 * <p>The tests impose those rules on Linux with a preloaded library. That cannot change what the
 * JDK says about its system, so they also set an environment variable.
 */
public final class WindowsRules {
  private static final String VARIABLE = "PPL_TEST_WINDOWS_RULES";

  private WindowsRules() {}

  /** Tells whether this is Windows, or a test that imitates it. */
  public static boolean apply() {
    return File.separatorChar != '/' || System.getenv(VARIABLE) != null;
  }

  /** Returns this process's command line, which the JDK does not tell on Windows; else nothing. */
  public static String commandLine() {
    try {
      return apply() ? Kernel32.commandLine() : "";
    } catch (VirtualMachineError exhausted) {
      throw exhausted;
    } catch (Error | RuntimeException noJna) {
      Log.debug("cannot read the command line: " + noJna);
      return "";
    }
  }
}
