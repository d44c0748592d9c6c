/** One check of everything that an application keeps in shared memory. */
@NullMarked
package dev.ppl.core.audit;

import org.jspecify.annotations.NullMarked;
