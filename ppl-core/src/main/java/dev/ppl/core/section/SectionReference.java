package dev.ppl.core.section;

import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.view.MemoryView;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** The serialized form of a section's handle or slice. What it resolves to only borrows. */
final class SectionReference implements Serializable {
  private static final long serialVersionUID = 1;

  /** In place of a length: the handle itself. */
  static final long HANDLE = -1;

  private final long instance;
  private final String application;
  private final long ownerInstance;
  private final long id;
  private final @Nullable String name;
  private final boolean readOnly;
  private final long offset;
  private final long length;

  SectionReference(SectionLease lease, long offset, long length) {
    instance = lease.participation.control().header().instance();
    application = lease.participation.control().name();
    ownerInstance = lease.owner.control().header().instance();
    id = lease.mapping.key.id();
    name = lease.mapping.key.name();
    readOnly = lease.isReadOnly();
    this.offset = offset;
    this.length = length;
  }

  private Object readResolve() {
    ElementContext home = ElementContext.of(instance, application);
    ElementKey key = new ElementKey(id, SectionKind.INSTANCE, name, false);
    SectionLease lease =
        ownerInstance == instance
            ? new SectionLease(home, home, SectionMapping.of(home, key), readOnly)
            : GlobalSections.of(home).borrow(ownerInstance, key, readOnly);
    return length == HANDLE ? new Section(lease) : new MemoryView(lease, offset, length);
  }
}
