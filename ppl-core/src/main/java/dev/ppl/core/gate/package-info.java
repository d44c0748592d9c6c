/** Gates. */
@NullMarked
package dev.ppl.core.gate;

import org.jspecify.annotations.NullMarked;
