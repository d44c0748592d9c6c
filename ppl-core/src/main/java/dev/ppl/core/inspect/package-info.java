/** Reads applications from outside, for the {@code ppl} command. */
@NullMarked
package dev.ppl.core.inspect;

import org.jspecify.annotations.NullMarked;
