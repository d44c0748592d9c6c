/**
 * JVM processes on one machine as one parallel program. Start at {@link dev.ppl.Ppl}.
 *
 * <p>These rules hold everywhere.
 *
 * <ul>
 *   <li>A participant may be killed at any instruction. The others learn of it, lose nothing they
 *       were handed, and go on.
 *   <li>Every handle is safe to use from many threads. A blocked call blocks only its thread.
 *   <li>A method that declares {@code InterruptedException} answers an interrupt within 50 ms; the
 *       others work with the flag set and leave it set.
 *   <li>A zero or negative time-out tries once. A wait that ends by time-out, interrupt or
 *       exception takes nothing with it. A wait that was already served returns normally.
 *   <li>Writes made before arriving, triggering, incrementing, sending, submitting or spawning are
 *       visible, in any process, to whoever that releases.
 *   <li>A bad argument is an {@code IllegalArgumentException}, {@code NullPointerException} or
 *       {@code IndexOutOfBoundsException}. Any other failure is a {@link dev.ppl.PplException}.
 *   <li>Names are case-sensitive, 1 to 255 bytes of UTF-8, and never used as paths.
 * </ul>
 *
 * <p>Programs implement only {@link dev.ppl.Codec}, {@link dev.ppl.Task}, {@link dev.ppl.Job} and
 * the interfaces nested in {@link dev.ppl.Loop}. The other interfaces, and all enums, may grow.
 */
@NullMarked
package dev.ppl;

import org.jspecify.annotations.NullMarked;
