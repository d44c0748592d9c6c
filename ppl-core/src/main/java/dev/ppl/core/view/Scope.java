package dev.ppl.core.view;

import dev.ppl.core.init.StaticInitializers;
import dev.ppl.shm.Region;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Something that is open until it, its parent or its grandparent is closed. A parent keeps no
 * reference to its children, so they can be garbage-collected without being closed.
 */
public class Scope {
  /*
   * Typed arrays read closedPlain, which the JIT compiler may hoist out of a loop, so closing their
   * scope must also invalidate compiled code (HoistedChecks). That is costly, and withArrays lets
   * the scopes without arrays skip it.
   *
   * Invariant: withArrays is positive while this or an open scope within it has arrays. An array is
   *   counted before it checks closed, and revoke sets closed before it reads the count. So either
   *   the new array fails, or revoke sees it.
   * Takes effect: at the store to closed; for a compiled loop, when its code is invalidated.
   * Death: nothing here is shared with another process.
   * Progress: checks are wait-free. Closing and the first array take the monitor.
   */

  // A missing ancestor is replaced by the nearest one, or by this, so a check needs no null test.
  private final Scope parent;
  private final Scope grandparent;

  private volatile boolean closed;
  private volatile boolean hasArrays;

  /** In an outermost scope: whether any within it has ever had arrays. */
  private volatile boolean everHadArrays;

  private final AtomicLong withArrays = new AtomicLong();

  /** The same as {@code closed}, for checks that a compiler may move out of a loop. */
  private boolean closedPlain;

  /** Whether compiled code has been told of the close too. */
  private boolean revoked;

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
   * Closes this and all within it. Calling it again finishes what an Error has cut short.
   *
   * @return whether this call closed it
   */
  public final synchronized boolean revoke() {
    if (revoked) {
      return false;
    }
    boolean wasOpen = !closed;
    if (withArrays.get() > 0) {
      HoistedChecks.enable(); // First, so that an Error cannot leave closed arrays unchecked.
    }
    closedPlain = true;
    closed = true;
    if (withArrays.get() > 0) {
      HoistedChecks.invalidate();
    }
    revoked = true;
    if (hasArrays) {
      countArrays(-1);
    }
    return wasOpen;
  }

  /**
   * Closes this, which must have no parent, and retires a region that the scopes within it use.
   * Retiring it directly could let an access see zeroes, or lose a write, without failing.
   */
  public final void revokeAndRetire(Region region) {
    revoke();
    if (everHadArrays) {
      HoistedChecks.retireAfterLoops(region);
    } else {
      region.retire();
    }
  }

  /** Notes that an array depends on this. Check that it is open afterwards. */
  final void registerArray() {
    if (!hasArrays) {
      StaticInitializers.run(StaticInitializers.ARRAYS);
      registerFirstArray();
    }
  }

  private synchronized void registerFirstArray() {
    if (!hasArrays && !closed) {
      grandparent.everHadArrays = true;
      countArrays(1);
      hasArrays = true;
    }
  }

  private void countArrays(int change) {
    withArrays.addAndGet(change);
    parent.withArrays.addAndGet(change);
    grandparent.withArrays.addAndGet(change);
  }

  /** Tells whether the outermost scope is open, so that its regions have not been retired. */
  final boolean isMapped() {
    return !grandparent.closed;
  }

  // The next two are static, so that compiled code which needs no checks does not load the scope.
  // They make no call after their first test: it would seem too rare to be inlined.

  /** Like {@link #isMapped}, but with a plain read that can be hoisted out of a loop. */
  static boolean isMappedPlain(Scope scope) {
    return !HoistedChecks.areNeeded() || !scope.grandparent.closedPlain;
  }

  /** Like {@link #isOpen}, but with plain reads that can be hoisted out of a loop. */
  static boolean isOpenPlain(Scope scope) {
    return !HoistedChecks.areNeeded()
        || !(scope.closedPlain || scope.parent.closedPlain || scope.grandparent.closedPlain);
  }
}
