/**
 * What a pool and its workers share: one section, and the rules by which each side reads and writes
 * it.
 */
@NullMarked
package dev.ppl.core.tasks.protocol;

import org.jspecify.annotations.NullMarked;
