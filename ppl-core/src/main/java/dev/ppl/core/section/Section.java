package dev.ppl.core.section;

import dev.ppl.MemoryOptions;
import dev.ppl.SharedMemory;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.view.MemoryView;
import dev.ppl.core.wait.CallRecord;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A handle on a section. */
final class Section extends MemoryView implements SharedMemory {
  private static final long serialVersionUID = 1;

  private final transient SectionLease lease;
  private final transient SectionElement.@Nullable Hold hold;
  private final transient boolean created;
  private final transient boolean flushOnClose;
  private final transient AtomicBoolean closed = new AtomicBoolean();
  private final transient @Nullable GlobalSections globals;

  /** Makes a handle that only borrows. */
  Section(SectionLease lease) {
    this(lease, null, false, false, null);
  }

  private Section(
      SectionLease lease,
      SectionElement.@Nullable Hold hold,
      boolean created,
      boolean flushOnClose,
      @Nullable GlobalSections globals) {
    super(lease, 0, lease.region().length());
    this.lease = lease;
    this.hold = hold;
    this.created = created;
    this.flushOnClose = flushOnClose;
    this.globals = globals;
    if (flushOnClose) {
      lease.mapping.flushesOwed.incrementAndGet();
    }
  }

  /**
   * Creates or finds a section in a participation, and holds it.
   *
   * @param globals told when the handle closes, if the section is global
   */
  static Section open(
      ElementContext owner,
      String name,
      long bytes,
      MemoryOptions options,
      @Nullable GlobalSections globals) {
    while (true) {
      SectionInitializer initializer = new SectionInitializer(name, bytes, options);
      SectionElement.Hold hold = null;
      CallRecord call = owner.beginCall(null);
      try {
        SectionElement element = (SectionElement) owner.create(call, name, initializer);
        hold = element.created() ? initializer.hold() : element.tryHold(call);
        if (hold == null) {
          continue; // Its last handle was closed meanwhile.
        }
        SectionMapping mapping =
            SectionMapping.of(
                owner, new ElementKey(element.id(), SectionKind.INSTANCE, name, false));
        mapping.checkMatches(bytes, options.file().orElse(null));
        ElementContext home = globals == null ? owner : globals.participation;
        SectionLease lease = new SectionLease(home, owner, mapping, options.isReadOnly());
        return new Section(lease, hold, element.created(), options.isFlushOnClose(), globals);
      } catch (RuntimeException failure) {
        if (hold != null) {
          hold.release();
        }
        throw failure;
      } catch (Error e) {
        call.failed = true;
        throw e;
      }
    }
  }

  @Override
  public String name() {
    return Objects.requireNonNull(lease.mapping.key.name());
  }

  @Override
  public boolean created() {
    return created;
  }

  @Override
  public void flush() {
    flush(0, size());
  }

  @Override
  public void flush(long offset, long length) {
    lease.checkOpen();
    lease.mapping.flush(at(offset, length), length);
    // A region that was retired meanwhile has flushed nothing.
    lease.checkOpen();
  }

  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    lease.revoke();
    try {
      if (flushOnClose) {
        flushAsOwed();
      }
    } finally {
      release();
    }
  }

  private void flushAsOwed() {
    try {
      lease.mapping.flush(0, size());
    } finally {
      lease.mapping.flushesOwed.decrementAndGet();
    }
  }

  private void release() {
    try {
      if (hold != null) {
        hold.release();
      }
    } finally {
      if (globals != null) {
        globals.release();
      }
    }
  }

  @Override
  protected Object writeReplace() {
    lease.checkOpen();
    return new SectionReference(lease, 0, SectionReference.HANDLE);
  }
}
