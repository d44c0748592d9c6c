/** How tasks, results and failures become bytes and back. */
@NullMarked
package dev.ppl.core.tasks.wire;

import org.jspecify.annotations.NullMarked;
