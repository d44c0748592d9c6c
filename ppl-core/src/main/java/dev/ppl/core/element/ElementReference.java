package dev.ppl.core.element;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.Serializable;

/** The serialized form of a handle. */
record ElementReference(long instance, String application, long id) implements Serializable {
  private static final long serialVersionUID = 1;

  private Object readResolve() {
    ElementContext context = ElementContext.of(instance, application);
    ElementKey key = context.directory().find(id);
    if (key == null) {
      throw new PplException(
          Status.NO_SUCH_ELEMENT,
          "element " + id + " was deleted after its handle was serialized; delete it later");
    }
    return context.open(key);
  }
}
