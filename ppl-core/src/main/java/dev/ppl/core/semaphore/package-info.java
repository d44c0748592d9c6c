/** Counting semaphores. */
@NullMarked
package dev.ppl.core.semaphore;

import org.jspecify.annotations.NullMarked;
