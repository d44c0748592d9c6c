/** Mapped memory, sleep and wake, and liveness, with a native and a portable back end. */
@NullMarked
package dev.ppl.shm;

import org.jspecify.annotations.NullMarked;
