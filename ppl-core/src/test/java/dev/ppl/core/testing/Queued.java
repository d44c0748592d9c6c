package dev.ppl.core.testing;

import dev.ppl.Application;
import dev.ppl.Element;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.store.CheckedReader;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Transaction;

/** Sees who waits at an element that does not tell. */
public final class Queued {
  private Queued() {}

  /** Returns the number of pending requests at the element of a name. */
  public static int count(Application application, String name) {
    ControlFile control = ((ApplicationImpl) application).context().control();
    long id = application.find(name, Element.class).orElseThrow().id();
    ElementContext context = ((ApplicationImpl) application).context();
    // Under the latch, since a step that is under way would show too.
    try (Transaction unused =
        context.store().begin(context.beginCall(null), CellLayout.cell(id) + CellLayout.LATCH)) {
      return new ElementReader(control, new CheckedReader(control), id).pendingRequests().size();
    }
  }
}
