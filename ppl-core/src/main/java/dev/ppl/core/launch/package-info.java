/** Turns spawn options into a running JVM and, in that JVM, finds and runs the user's main. */
@NullMarked
package dev.ppl.core.launch;

import org.jspecify.annotations.NullMarked;
