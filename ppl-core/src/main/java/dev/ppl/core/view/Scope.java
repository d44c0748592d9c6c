package dev.ppl.core.view;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Something that is open until it, its parent or its grandparent is closed. A parent does not know
 * its children, so a child costs nothing once it is dropped.
 */
public class Scope {
  // An absent ancestor is stood in for by the nearest one present, so that a check has no loop.
  private final Scope parent;
  private final Scope grandparent;

  private volatile boolean closed;
  private volatile boolean hasArrays;

  /** Is positive while this or an open scope within it has arrays. */
  private final AtomicLong withArrays = new AtomicLong();

  /** The same as {@code closed}, for checks that a compiler may move out of a loop. */
  private boolean closedPlain;

  /** Opens a scope within a parent, which may have a parent but no grandparent. */
  @SuppressWarnings("ReferenceEquality")
  public Scope(@Nullable Scope parent) {
    if (parent != null && parent.parent != parent.grandparent) {
      throw new IllegalArgumentException("scopes nest at most three deep");
    }
    this.parent = parent == null ? this : parent;
    grandparent = parent == null ? this : parent.parent;
  }

  /** Tells whether neither this nor an ancestor has been closed. */
  public final boolean isOpen() {
    return !(closed || parent.closed || grandparent.closed);
  }

  /**
   * Closes this and all within it. Do so before retiring a region, so that accesses fail instead of
   * seeing its zeroes. Calling it again does no harm.
   *
   * @return whether this call closed it
   */
  public final synchronized boolean revoke() {
    if (closed) {
      return false;
    }
    closedPlain = true;
    closed = true;
    if (withArrays.get() > 0) {
      HoistedChecks.invalidate();
    }
    if (hasArrays) {
      countArrays(-1);
    }
    return true;
  }

  /** Notes that an array depends on this. Check that it is open afterwards. */
  final void registerArray() {
    if (!hasArrays) {
      registerFirstArray();
    }
  }

  private synchronized void registerFirstArray() {
    if (!hasArrays && !closed) {
      countArrays(1);
      hasArrays = true;
    }
  }

  private void countArrays(int change) {
    withArrays.addAndGet(change);
    parent.withArrays.addAndGet(change);
    grandparent.withArrays.addAndGet(change);
  }

  /** Like {@link #isOpen}, but a compiled loop need ask only once. */
  final boolean isOpenPlain() {
    return HoistedChecks.dependOnCallSite()
        && !(closedPlain || parent.closedPlain || grandparent.closedPlain);
  }
}
