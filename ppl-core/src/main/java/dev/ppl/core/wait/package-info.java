/** How a thread waits: spinning, yielding, sleeping, time-outs, interrupts and signals. */
@NullMarked
package dev.ppl.core.wait;

import org.jspecify.annotations.NullMarked;
