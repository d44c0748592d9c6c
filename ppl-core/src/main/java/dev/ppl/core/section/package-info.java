/** Named sections of shared memory: private, global, or a user's file. */
@NullMarked
package dev.ppl.core.section;

import org.jspecify.annotations.NullMarked;
