/** The kill torture: JVMs hammer the elements while a supervisor kills and pauses them. */
@NullMarked
package dev.ppl.bench.torture;

import org.jspecify.annotations.NullMarked;
