/** Process pools, built on the public API: who runs which task, and what a worker's death means. */
@NullMarked
package dev.ppl.core.tasks;

import org.jspecify.annotations.NullMarked;
