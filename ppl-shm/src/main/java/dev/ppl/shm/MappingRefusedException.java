package dev.ppl.shm;

import java.io.IOException;

/** This process cannot take another mapping. The message says why, and what to do. */
public final class MappingRefusedException extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean tooMany;

  private MappingRefusedException(String message, boolean tooMany) {
    super(message);
    this.tooMany = tooMany;
  }

  static MappingRefusedException tooMany(long used, long limit) {
    return new MappingRefusedException(
        "this process has "
            + used
            + " memory mappings, and the JVM needs the rest of the "
            + limit
            + " that vm.max_map_count allows; use fewer sections, mailboxes and zones, keep no"
            + " reference to closed ones, or raise that limit with sysctl",
        true);
  }

  static MappingRefusedException noAddresses(long length) {
    return new MappingRefusedException(
        "this process has no address space left for "
            + length
            + " bytes; close some sections and keep no reference to them, or raise ulimit -v",
        false);
  }

  /** Tells whether the number of mappings is at its limit, rather than their total length. */
  public boolean isTooMany() {
    return tooMany;
  }
}
