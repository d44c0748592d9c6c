/** Barriers. */
@NullMarked
package dev.ppl.core.barrier;

import org.jspecify.annotations.NullMarked;
