/** Small whole programs. {@link dev.ppl.examples.Demo} lists and runs them. */
@NullMarked
package dev.ppl.examples;

import org.jspecify.annotations.NullMarked;
