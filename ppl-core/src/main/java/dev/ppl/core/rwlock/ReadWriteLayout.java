package dev.ppl.core.rwlock;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.reentrant.ConditionLayout;
import dev.ppl.core.store.NodeLayout;

/**
 * A read-write mutex's part of its cell and of its requests, beside {@link ConditionLayout}'s.
 *
 * <pre>
 * abandoned   1 = a writer departed, and none has released the lock since
 * until trim  how many more holds may be added before the cached ones are dropped
 * mode        in a request for the lock: READ or WRITE
 * </pre>
 */
final class ReadWriteLayout {
  static final int ABANDONED = CellLayout.OPTIONS;
  static final int UNTIL_TRIM = CellLayout.OPTIONS + 8;

  static final int MODE = NodeLayout.VALUE;
  static final int READ = 0;
  static final int WRITE = 1;

  /** About so many threads can each keep a cached hold. */
  static final int HOLDS_BETWEEN_TRIMS = 256;

  private ReadWriteLayout() {}
}
