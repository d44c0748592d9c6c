/** The control file, and how a change to it survives its writer's death. */
@NullMarked
package dev.ppl.core.store;

import org.jspecify.annotations.NullMarked;
