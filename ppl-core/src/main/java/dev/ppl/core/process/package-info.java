/** Spawns and stops participants, and ties each child's life to its parent's. */
@NullMarked
package dev.ppl.core.process;

import org.jspecify.annotations.NullMarked;
