/** Structured records through Chronicle Bytes, which a program that uses them must depend on. */
@NullMarked
package dev.ppl.chronicle;

import org.jspecify.annotations.NullMarked;
