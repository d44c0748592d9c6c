package dev.ppl.core.section;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.view.Lease;

/** What one handle and the views taken from it belong to. */
final class SectionLease extends Lease {
  /** The participation through which the user reached the section. */
  final ElementContext participation;

  /** The participation that has the section: the same, unless it is global. */
  final ElementContext owner;

  final SectionMapping mapping;

  SectionLease(
      ElementContext participation,
      ElementContext owner,
      SectionMapping mapping,
      boolean readOnly) {
    super(mapping.region, mapping.description, readOnly, mapping);
    this.participation = participation;
    this.owner = owner;
    this.mapping = mapping;
  }

  @Override
  protected Object reference(long offset, long length) {
    return new SectionReference(this, offset, length);
  }

  @Override
  protected RuntimeException closedFailure() {
    if (participation.lifecycle().isClosed()) {
      return participation.lifecycle().closedFailure();
    }
    return new PplException(
        Status.CLOSED,
        "cannot use "
            + description()
            + ": this handle, or the last one that kept the section alive, has been closed;"
            + " keep it open while it is in use");
  }
}
