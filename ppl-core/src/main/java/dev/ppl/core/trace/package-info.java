/** Records what all participants do, and writes it out as Trace Event JSON. */
@NullMarked
package dev.ppl.core.trace;

import org.jspecify.annotations.NullMarked;
