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

  final ElementContext home;
  private final Sections.GlobalSectionHost commons;
  private int users;
  private @Nullable ElementContext lender;
  private boolean closed;

  private GlobalSections(ElementContext home, Sections.GlobalSectionHost commons) {
    this.home = home;
    this.commons = commons;
  }

  static GlobalSections register(ElementContext home, Sections.GlobalSectionHost commons) {
    GlobalSections globals = new GlobalSections(home, commons);
    OPEN.put(home, globals);
    return globals;
  }

  static GlobalSections of(ElementContext home) {
    GlobalSections globals = OPEN.get(home);
    if (globals == null) {
      throw home.store().waits().closedFailure();
    }
    return globals;
  }

  Section open(String name, long bytes, MemoryOptions options) {
    ElementContext owner = acquire();
    try {
      return Section.open(owner, name, bytes, options, this);
    } catch (RuntimeException failure) {
      release();
      throw failure;
    }
  }

  synchronized SectionLease borrow(long instance, ElementKey identity, boolean readOnly) {
    if (lender != null) {
      return borrowFrom(lender, instance, identity, readOnly);
    }
    ElementContext owner = acquire();
    try {
      SectionLease lease = borrowFrom(owner, instance, identity, readOnly);
      lender = owner;
      return lease;
    } catch (RuntimeException failure) {
      release();
      throw failure;
    }
  }

  private SectionLease borrowFrom(
      ElementContext owner, long instance, ElementKey identity, boolean readOnly) {
    // An id means nothing in a hidden application that was formed after the handle's had ended.
    if (owner.control().header().instance() != instance) {
      throw SectionMapping.gone(identity);
    }
    return new SectionLease(home, owner, SectionMapping.of(owner, identity), readOnly);
  }

  private synchronized ElementContext acquire() {
    if (closed) {
      throw home.store().waits().closedFailure();
    }
    ElementContext owner = commons.join();
    users++;
    return owner;
  }

  synchronized void release() {
    if (--users == 0) {
      commons.leave();
    }
  }

  synchronized void close() {
    closed = true;
    OPEN.remove(home);
    commons.leave();
  }
}
