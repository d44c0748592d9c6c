/** How a participant's departure is noticed, cleaned up and announced. */
@NullMarked
package dev.ppl.core.departure;

import org.jspecify.annotations.NullMarked;
