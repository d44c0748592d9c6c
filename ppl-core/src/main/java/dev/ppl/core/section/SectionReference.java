package dev.ppl.core.section;

import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.view.MemoryView;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** The serialized form of a section's handle or slice. What it resolves to only borrows. */
record SectionReference(
    long instance,
    String application,
    long ownerInstance,
    long id,
    @Nullable String name,
    boolean readOnly,
    long offset,
    long length)
    implements Serializable {
  private static final long serialVersionUID = 1;

  /** In place of a length: the handle itself. */
  static final long HANDLE = -1;

  SectionReference(SectionLease lease, long offset, long length) {
    this(
        lease.participation.control().header().instance(),
        lease.participation.control().name(),
        lease.owner.control().header().instance(),
        lease.mapping.key.id(),
        lease.mapping.key.name(),
        lease.isReadOnly(),
        offset,
        length);
  }

  private Object readResolve() {
    ElementContext participation = ElementContext.of(instance, application);
    ElementKey key = new ElementKey(id, new SectionKind(), name, false);
    SectionLease lease =
        ownerInstance == instance
            ? new SectionLease(
                participation,
                participation,
                SectionMapping.of(participation, key, readOnly),
                readOnly)
            : GlobalSections.of(participation).borrow(ownerInstance, key, readOnly);
    return length == HANDLE ? new Section(lease) : new MemoryView(lease, offset, length);
  }
}
