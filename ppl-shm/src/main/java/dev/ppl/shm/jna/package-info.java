/**
 * Loads JNA quickly and binds native methods with it. All use of JNA's internals is here; see
 * docs/internals.md.
 */
@NullMarked
package dev.ppl.shm.jna;

import org.jspecify.annotations.NullMarked;
