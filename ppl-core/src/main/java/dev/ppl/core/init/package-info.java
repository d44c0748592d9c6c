/** Runs static initializers at a time when no Error can strike in them. */
@NullMarked
package dev.ppl.core.init;

import org.jspecify.annotations.NullMarked;
