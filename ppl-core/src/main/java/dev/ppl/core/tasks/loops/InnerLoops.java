package dev.ppl.core.tasks.loops;

import dev.ppl.Loop;
import org.jspecify.annotations.Nullable;

/** Runs a strip of a loop's iterations with nothing but the body in between. */
interface InnerLoops {
  void forEach(Loop.Body body, long first, long step, int count) throws Exception;

  double sum(Loop.Term term, double start, long first, long step, int count) throws Exception;

  @Nullable Object reduce(
      Loop.Step<@Nullable Object> every, @Nullable Object start, long first, long step, int count)
      throws Exception;

  /** Returns the first index at which the condition holds, or null. */
  @Nullable Long find(Loop.Condition condition, long first, long step, int count) throws Exception;
}
