/** Zones: heaps in shared memory. */
@NullMarked
package dev.ppl.core.zone;

import org.jspecify.annotations.NullMarked;
