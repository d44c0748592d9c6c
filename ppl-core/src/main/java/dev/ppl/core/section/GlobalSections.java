package dev.ppl.core.section;

import dev.ppl.MemoryOptions;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.wait.CallRecord;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A participant's global sections. They are ordinary sections of a hidden application, which it
 * joins with its first global handle and leaves with its last. Having borrowed one it stays until
 * it closes, since nobody closes what is borrowed.
 */
final class GlobalSections {
  private static final Map<ElementContext, GlobalSections> OPEN = new ConcurrentHashMap<>();

  /** One handle's use of the hidden application. It also ends if a call on it fails. */
  final class Use implements CallRecord.Subject {
    ElementContext participation() {
      return participation;
    }

    /** May be repeated. */
    void end() {
      release(this);
    }

    @Override
    public void recoverCall(CallRecord call, int failedId, long ticket) {
      end();
    }
  }

  private final ElementContext participation;
  private final Sections.GlobalSectionHost host;
  private final Set<Use> uses = new HashSet<>();
  private @Nullable ElementContext borrowedFrom;
  private boolean closed;

  private GlobalSections(ElementContext participation, Sections.GlobalSectionHost host) {
    this.participation = participation;
    this.host = host;
  }

  static GlobalSections register(ElementContext participation, Sections.GlobalSectionHost host) {
    GlobalSections globals = new GlobalSections(participation, host);
    OPEN.put(participation, globals);
    return globals;
  }

  static GlobalSections of(ElementContext participation) {
    GlobalSections globals = OPEN.get(participation);
    if (globals == null) {
      throw participation.lifecycle().closedFailure();
    }
    return globals;
  }

  Section open(String name, long bytes, MemoryOptions options) {
    Use use = new Use();
    CallRecord call = participation.beginCall(use);
    try {
      try {
        return Section.open(acquire(use), name, bytes, bytes, options, use);
      } catch (RuntimeException failure) {
        use.end();
        throw failure;
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  synchronized SectionLease borrow(long instance, ElementKey key, boolean readOnly) {
    if (borrowedFrom != null) {
      return borrowFrom(borrowedFrom, instance, key, readOnly);
    }
    Use use = new Use();
    try {
      ElementContext owner = acquire(use);
      SectionLease lease = borrowFrom(owner, instance, key, readOnly);
      borrowedFrom = owner;
      return lease;
    } catch (RuntimeException | Error failure) {
      use.end();
      throw failure;
    }
  }

  private SectionLease borrowFrom(
      ElementContext owner, long instance, ElementKey key, boolean readOnly) {
    // An id means nothing in a hidden application that was formed after the handle's had ended.
    if (owner.control().header().instance() != instance) {
      throw SectionMapping.gone(key);
    }
    return new SectionLease(
        participation, owner, SectionMapping.of(owner, key, readOnly), readOnly);
  }

  private synchronized ElementContext acquire(Use use) {
    if (closed) {
      throw participation.lifecycle().closedFailure();
    }
    uses.add(use);
    return host.join();
  }

  private synchronized void release(Use use) {
    uses.remove(use);
    if (uses.isEmpty()) {
      host.leave();
    }
  }

  synchronized void close() {
    closed = true;
    OPEN.remove(participation);
    host.leave();
  }
}
