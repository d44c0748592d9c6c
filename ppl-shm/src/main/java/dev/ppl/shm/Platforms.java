package dev.ppl.shm;

import dev.ppl.shm.jna.JnaLoader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Chooses the back end. */
public final class Platforms {
  private static final String PROPERTY = "ppl.platform";

  private static @Nullable Platform current;
  private static @Nullable Platform automatic;
  private static @Nullable Platform linux;
  private static @Nullable Platform portable;

  private Platforms() {}

  /**
   * Returns the back end that {@code -Dppl.platform} chose at the first successful call.
   *
   * @throws IllegalArgumentException as {@link #named} does
   */
  public static synchronized Platform current() {
    if (current == null) {
      current = named(System.getProperty(PROPERTY, "auto"));
    }
    return current;
  }

  /**
   * Returns the back end "native" or "portable", or for "auto" the first of them that works here.
   *
   * @throws IllegalArgumentException for another name, or for "native" where it cannot work
   */
  public static synchronized Platform named(String name) {
    return switch (name) {
      case "auto" -> automatic();
      case LinuxPlatform.NAME -> demandLinux();
      case PortablePlatform.NAME -> portable();
      default ->
          throw new IllegalArgumentException(
              PROPERTY + " is \"" + name + "\"; set it to native, portable or auto");
    };
  }

  /** Returns the JVM options that give a child the current back end and a quick, quiet start. */
  public static List<String> childOptions() {
    String name = current().name();
    List<String> options = new ArrayList<>();
    options.add("-D" + PROPERTY + "=" + name);
    if (name.equals(LinuxPlatform.NAME)) {
      options.addAll(JnaLoader.childOptions());
    }
    return List.copyOf(options);
  }

  /**
   * Makes every sleep and watch poll from now on; for the end of the JVM. An exiting HotSpot waits
   * 300 ms for threads that are blocked in native code.
   */
  public static void prepareToExit() {
    KernelSleeps.end();
  }

  private static Platform automatic() {
    if (automatic == null) {
      try {
        automatic = linux();
      } catch (LinkageError | RuntimeException unavailable) {
        Log.info(
            "using the slower portable back end, because "
                + reason(unavailable)
                + "; -Dppl.platform=portable chooses it silently");
        automatic = portable();
      }
    }
    return automatic;
  }

  private static Platform demandLinux() {
    try {
      return linux();
    } catch (LinkageError | RuntimeException unavailable) {
      throw new IllegalArgumentException(
          PROPERTY + " is \"native\", but " + reason(unavailable) + "; set it to portable or auto",
          unavailable);
    }
  }

  private static String reason(Throwable failure) {
    if (failure instanceof UnsupportedOperationException) {
      return String.valueOf(failure.getMessage());
    }
    Throwable cause = failure.getCause() == null ? failure : failure.getCause();
    return "JNA cannot load (" + cause.toString().replaceAll("\\s+", " ").strip() + ")";
  }

  private static Platform linux() {
    if (linux == null) {
      Headroom.requireStackAndHeap();
      try {
        linux = LinuxPlatform.load();
      } catch (Error failure) {
        // JNA throws a bare Error if it finds a native library of another version.
        throw failure.getClass() == Error.class ? new LinkageError("JNA", failure) : failure;
      }
    }
    return linux;
  }

  private static Platform portable() {
    if (portable == null) {
      Headroom.requireStackAndHeap();
      portable = PortablePlatform.load();
    }
    return portable;
  }
}
