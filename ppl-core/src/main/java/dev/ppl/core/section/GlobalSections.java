package dev.ppl.core.section;

import dev.ppl.MemoryOptions;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A participant's global sections. They are ordinary sections of a hidden application, which it
 * joins with its first global handle and leaves with its last. Having borrowed one it stays until
 * it closes, since nobody closes what is borrowed.
 */
final class GlobalSections {
  private static final Map<ElementContext, GlobalSections> OPEN = new ConcurrentHashMap<>();

  final ElementContext participation;
  private final Sections.GlobalSectionHost host;
  private int users;
  private @Nullable ElementContext borrowedFrom;
  private boolean closed;

  private GlobalSections(ElementContext home, Sections.GlobalSectionHost host) {
    this.participation = home;
    this.host = host;
  }

  static GlobalSections register(ElementContext home, Sections.GlobalSectionHost host) {
    GlobalSections globals = new GlobalSections(home, host);
    OPEN.put(home, globals);
    return globals;
  }

  static GlobalSections of(ElementContext home) {
    GlobalSections globals = OPEN.get(home);
    if (globals == null) {
      throw home.lifecycle().closedFailure();
    }
    return globals;
  }

  Section open(String name, long bytes, MemoryOptions options) {
    ElementContext owner = acquire();
    try {
      return Section.open(owner, name, bytes, options, this);
    } catch (RuntimeException | Error failure) {
      release();
      throw failure;
    }
  }

  synchronized SectionLease borrow(long instance, ElementKey key, boolean readOnly) {
    if (borrowedFrom != null) {
      return borrowFrom(borrowedFrom, instance, key, readOnly);
    }
    ElementContext owner = acquire();
    try {
      SectionLease lease = borrowFrom(owner, instance, key, readOnly);
      borrowedFrom = owner;
      return lease;
    } catch (RuntimeException | Error failure) {
      release();
      throw failure;
    }
  }

  private SectionLease borrowFrom(
      ElementContext owner, long instance, ElementKey key, boolean readOnly) {
    // An id means nothing in a hidden application that was formed after the handle's had ended.
    if (owner.control().header().instance() != instance) {
      throw SectionMapping.gone(key);
    }
    return new SectionLease(participation, owner, SectionMapping.of(owner, key), readOnly);
  }

  private synchronized ElementContext acquire() {
    if (closed) {
      throw participation.lifecycle().closedFailure();
    }
    ElementContext owner = host.join();
    users++;
    return owner;
  }

  synchronized void release() {
    if (--users == 0) {
      host.leave();
    }
  }

  synchronized void close() {
    closed = true;
    OPEN.remove(participation);
    host.leave();
  }
}
