/** A pool's worker JVM, and the messages that it understands. */
@NullMarked
package dev.ppl.core.tasks.worker;

import org.jspecify.annotations.NullMarked;
