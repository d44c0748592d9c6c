/** Read-write mutexes. */
@NullMarked
package dev.ppl.core.rwlock;

import org.jspecify.annotations.NullMarked;
