/** What the two reentrant locks share: conditions, and each thread's count of its holds. */
@NullMarked
package dev.ppl.core.reentrant;

import org.jspecify.annotations.NullMarked;
