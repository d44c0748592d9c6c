/** Maps. */
@NullMarked
package dev.ppl.core.map;

import org.jspecify.annotations.NullMarked;
