package dev.ppl.core.store;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.MappingRefusedException;
import dev.ppl.shm.NoSpaceException;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.ClosedChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;

/** Turns what the file system says into errors that tell users what to do. */
public final class Failures {
  private Failures() {}

  /**
   * Describes a failure.
   *
   * @param action what could not be done, such as {@code create section "grid"}
   * @param folder where it was tried
   */
  public static PplException of(String action, Path folder, IOException cause) {
    String start = "cannot " + action + ": ";
    if (cause instanceof NoSpaceException full) {
      return new PplException(
          Status.INSUFFICIENT_MEMORY,
          start
              + full.wanted()
              + " bytes wanted, "
              + full.free()
              + " free in "
              + folder
              + "; enlarge it (docker run --shm-size) or set -Dppl.dir",
          cause);
    }
    if (cause instanceof MappingRefusedException refused) {
      return of(action, refused);
    }
    // A close does not wait for every call, and may overtake one that is about to use a file.
    if (cause instanceof ClosedChannelException && !(cause instanceof ClosedByInterruptException)) {
      return new PplException(
          Status.CLOSED,
          start + "its application has been closed; keep it open while it is in use",
          cause);
    }
    if (cause instanceof AccessDeniedException) {
      return new PplException(
          Status.ACCESS_DENIED,
          start
              + "access denied to "
              + cause.getMessage()
              + "; correct its owner and permissions, or set -Dppl.dir",
          cause);
    }
    return new PplException(
        Status.IO_ERROR,
        start + cause + "; check that " + folder + " can be used, or set -Dppl.dir",
        cause);
  }

  /** Describes a mapping that this process has no room for, wherever its file is. */
  public static PplException of(String action, MappingRefusedException cause) {
    return new PplException(
        cause.isTooMany() ? Status.LIMIT_EXCEEDED : Status.INSUFFICIENT_MEMORY,
        "cannot " + action + ": " + cause.getMessage(),
        cause);
  }
}
