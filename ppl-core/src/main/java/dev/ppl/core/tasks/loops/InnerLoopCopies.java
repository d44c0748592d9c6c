package dev.ppl.core.tasks.loops;

import dev.ppl.shm.Log;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;

/**
 * Gives each class of body its own copy of {@link CountedLoops}.
 *
 * <p>The JIT inlines a call only where it has seen one or two classes. In a copy, the call of the
 * body sees one, however many other bodies have run.
 */
final class InnerLoopCopies extends ClassValue<InnerLoops> {
  private static final InnerLoopCopies COPIES = new InnerLoopCopies();

  private InnerLoopCopies() {}

  static InnerLoops of(Object body) {
    return COPIES.get(body.getClass());
  }

  @Override
  protected InnerLoops computeValue(Class<?> bodyClass) {
    try (InputStream code = CountedLoops.class.getResourceAsStream("CountedLoops.class")) {
      if (code != null) {
        Class<?> copy =
            MethodHandles.lookup().defineHiddenClass(code.readAllBytes(), true).lookupClass();
        return copy.asSubclass(InnerLoops.class).getDeclaredConstructor().newInstance();
      }
    } catch (IOException
        | ReflectiveOperationException
        | LinkageError
        | UnsupportedOperationException e) {
      Log.debug("cannot copy the inner loop for " + bodyClass.getName() + ": " + e);
    }
    return new CountedLoops(); // correct too, but slower for a cheap body
  }
}
