package dev.ppl.core.section;

import dev.ppl.MemoryOptions;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.view.MemoryView;
import dev.ppl.core.wait.CallRecord;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A handle on a section. */
final class Section extends MemoryView implements SharedMemory, CallRecord.Subject {
  private static final long serialVersionUID = 1;

  private final transient SectionLease lease;
  private final transient SectionElement.@Nullable Hold hold;
  private final transient boolean created;
  private final transient AtomicBoolean owesFlush;
  private final transient GlobalSections.@Nullable Use global;

  /** Is set last, so that a close which has thrown an Error can be repeated. */
  private transient volatile boolean closed;

  /** Makes a handle that only borrows. */
  Section(SectionLease lease) {
    this(lease, null, false, false, null);
  }

  private Section(
      SectionLease lease,
      SectionElement.@Nullable Hold hold,
      boolean created,
      boolean flushOnClose,
      GlobalSections.@Nullable Use global) {
    super(lease, 0, lease.region().length());
    this.lease = lease;
    this.hold = hold;
    this.created = created;
    this.global = global;
    owesFlush = new AtomicBoolean(flushOnClose);
    if (flushOnClose) {
      lease.mapping.flushesOwed.incrementAndGet();
    }
  }

  /**
   * Creates or finds a section in a participation, and holds it.
   *
   * @param bytes the size of a new section
   * @param leastBytes the least size of an existing one
   * @param global ended when the handle closes; null unless the section is global
   */
  static Section open(
      ElementContext owner,
      @Nullable String name,
      long bytes,
      long leastBytes,
      MemoryOptions options,
      GlobalSections.@Nullable Use global) {
    while (true) {
      CallRecord call = owner.beginCall(null);
      try {
        SectionInitializer initializer = new SectionInitializer(name, bytes, options);
        SectionElement element = (SectionElement) owner.create(call, name, initializer);
        SectionElement.Hold hold = element.created() ? initializer.hold() : element.tryHold(call);
        if (hold == null) {
          continue; // Its last handle was closed meanwhile.
        }
        try {
          SectionMapping mapping =
              SectionMapping.of(
                  owner,
                  new ElementKey(element.id(), new SectionKind(), name, false),
                  options.isReadOnly());
          mapping.checkMatches(leastBytes, options.file().orElse(null));
          if (element.created() && options.file().isEmpty()) {
            mapping.region.preferHugePages(); // Slow, and so not under the directory's latch.
          }
          ElementContext participation = global == null ? owner : global.participation();
          SectionLease lease =
              new SectionLease(participation, owner, mapping, options.isReadOnly());
          return new Section(lease, hold, element.created(), options.isFlushOnClose(), global);
        } catch (RuntimeException failure) {
          hold.release(call);
          throw failure;
        }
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
    if (hold == null) {
      lease.revoke();
    } else if (!closed) {
      if (global == null) {
        release(hold);
      } else {
        releaseGlobal(hold, global);
      }
      closed = true;
    }
  }

  /** This is a call of the user's own participation, around one of the hidden application. */
  private void releaseGlobal(SectionElement.Hold held, GlobalSections.Use use) {
    CallRecord call = lease.participation.beginCall(use);
    try {
      try {
        release(held);
      } finally {
        use.end();
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void release(SectionElement.Hold held) {
    CallRecord call = lease.owner.beginCall(this);
    try {
      try {
        lease.revoke();
        flushIfOwed();
      } finally {
        held.release(call);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Finishes a close that an Error has cut short. */
  @Override
  public void recoverCall(CallRecord call, int failedId, long ticket) {
    lease.revoke();
    Objects.requireNonNull(hold).recoverRelease(call, failedId);
  }

  /** After an Error the flush stays owed, and the next close or the unmapping makes it. */
  private void flushIfOwed() {
    if (owesFlush.get()) {
      try {
        lease.mapping.flush(0, size());
      } catch (PplException failure) {
        forgetFlush();
        throw failure;
      }
      forgetFlush();
    }
  }

  private void forgetFlush() {
    if (owesFlush.getAndSet(false)) {
      lease.mapping.flushesOwed.decrementAndGet();
    }
  }

  @Override
  protected Object writeReplace() {
    lease.checkOpen();
    return new SectionReference(lease, 0, SectionReference.HANDLE);
  }
}
