/** Parallel loops, maps and cases, on a process pool or any other executor. */
@NullMarked
package dev.ppl.core.tasks.loops;

import org.jspecify.annotations.NullMarked;
