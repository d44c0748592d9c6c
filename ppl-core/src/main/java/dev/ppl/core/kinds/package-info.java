/** The one list of the kinds of element. */
@NullMarked
package dev.ppl.core.kinds;

import org.jspecify.annotations.NullMarked;
