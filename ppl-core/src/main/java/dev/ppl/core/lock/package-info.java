/** Spin locks. */
@NullMarked
package dev.ppl.core.lock;

import org.jspecify.annotations.NullMarked;
