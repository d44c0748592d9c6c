package dev.ppl.core.view;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.MappingRefusedException;
import dev.ppl.shm.Region;
import java.io.UncheckedIOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The right to use a region, shared by all views of one section handle or zone mapping, until it is
 * {@linkplain #revoke revoked}.
 */
public abstract class Lease extends Scope {
  private final Region region;
  private final String description;
  private final boolean readOnly;

  /**
   * Opens a lease.
   *
   * @param description for messages, such as {@code section "grid"}
   * @param parent whose closing closes this too
   */
  protected Lease(Region region, String description, boolean readOnly, @Nullable Scope parent) {
    super(parent);
    this.region = region;
    this.description = description;
    this.readOnly = readOnly;
  }

  /**
   * Returns the serialization proxy whose {@code readResolve} yields a range as a {@link
   * dev.ppl.Memory}, read-only if this is. The offset counts from the start of the region.
   */
  protected abstract Object reference(long offset, long length);

  /** Returns what an access throws once this is closed. */
  protected RuntimeException closedFailure() {
    return new PplException(
        Status.CLOSED,
        "cannot use "
            + description
            + ": it or its application has been closed; keep it open while it is in use");
  }

  /** Returns the memory that is leased. */
  public final Region region() {
    return region;
  }

  /** Returns how error messages refer to it. */
  public final String description() {
    return description;
  }

  /** Tells whether writing is refused. */
  public final boolean isReadOnly() {
    return readOnly;
  }

  /** Throws unless this is open. */
  public final void checkOpen() {
    if (!isOpen()) {
      throw closedFailure();
    }
  }

  /** Throws unless this is open and may be written. */
  public final void checkWritable() {
    checkOpen();
    if (readOnly) {
      throw readOnlyFailure();
    }
  }

  /**
   * Throws if the access just made may have gone to the zeroes of a retired region. That is retired
   * only after its scope is closed, so an access that passes this check was to the real bytes.
   */
  public final void checkStillMapped() {
    // The fence keeps the compiler from checking first. The processor may load the flag ahead of a
    // store, but a store to a replaced page faults, and the load is then repeated.
    VarHandle.acquireFence();
    if (!isMapped()) {
      throw closedFailure();
    }
  }

  /** Returns a buffer over a range of the region. */
  final ByteBuffer buffer(long offset, int length) {
    try {
      return region.view(offset, length);
    } catch (IllegalStateException retired) {
      checkOpen();
      throw retired;
    } catch (UncheckedIOException failure) {
      if (failure.getCause() instanceof MappingRefusedException refused) {
        throw new PplException(
            refused.isTooMany() ? Status.LIMIT_EXCEEDED : Status.INSUFFICIENT_MEMORY,
            "cannot map a part of " + description + ": " + refused.getMessage(),
            refused);
      }
      throw failure;
    }
  }

  final PplException readOnlyFailure() {
    return new PplException(
        Status.READ_ONLY,
        "cannot write to " + description + ": it is read-only; ask for it without readOnly()");
  }
}
