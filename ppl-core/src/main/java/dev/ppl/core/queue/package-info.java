/** Work queues. */
@NullMarked
package dev.ppl.core.queue;

import org.jspecify.annotations.NullMarked;
