/** Events, and the delivery of ASTs and signals. */
@NullMarked
package dev.ppl.core.event;

import org.jspecify.annotations.NullMarked;
