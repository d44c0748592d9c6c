/** The control file, and how a change to it survives its author's death. */
@NullMarked
package dev.ppl.core.store;

import org.jspecify.annotations.NullMarked;
