package dev.ppl.shm;

import java.io.IOException;

/** The file system cannot hold what was asked for. */
public final class NoSpaceException extends IOException {
  private static final long serialVersionUID = 1;

  private final long wanted;
  private final long free;

  /** Records the bytes that were wanted and those that were free. */
  public NoSpaceException(long wanted, long free) {
    super(wanted + " bytes wanted, " + free + " free");
    this.wanted = wanted;
    this.free = free;
  }

  /** Returns the bytes that were wanted. */
  public long wanted() {
    return wanted;
  }

  /** Returns the bytes that were free. */
  public long free() {
    return free;
  }
}
