/** Carries what workers log and print to their pool's JVM. */
@NullMarked
package dev.ppl.core.tasks.logs;

import org.jspecify.annotations.NullMarked;
