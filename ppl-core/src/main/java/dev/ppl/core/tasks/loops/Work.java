package dev.ppl.core.tasks.loops;

import dev.ppl.core.tasks.wire.Outcome;
import java.io.Serializable;
import java.util.List;
import java.util.function.BooleanSupplier;

/** A loop, a map or a case, in the form in which it goes to an executor. */
interface Work extends Serializable {
  /**
   * Returns the outcomes for some of the inputs, from the first on.
   *
   * @param inputs chunk numbers or items; a failure for one that could not be sent
   * @param stopped turns true when the outcomes are no longer wanted
   */
  List<Outcome> run(List<Outcome> inputs, BooleanSupplier stopped) throws Exception;
}
