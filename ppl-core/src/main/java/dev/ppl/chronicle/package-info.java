/**
 * Structured records in shared memory and mailboxes, through Chronicle Bytes. A program that uses
 * this package must itself depend on {@code net.openhft:chronicle-bytes}. Start at {@link
 * dev.ppl.chronicle.ChronicleBytes}.
 */
@NullMarked
package dev.ppl.chronicle;

import org.jspecify.annotations.NullMarked;
