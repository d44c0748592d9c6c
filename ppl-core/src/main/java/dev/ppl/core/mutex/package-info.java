/** Mutexes. */
@NullMarked
package dev.ppl.core.mutex;

import org.jspecify.annotations.NullMarked;
