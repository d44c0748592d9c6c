/**
 * Runs the JVMs of one machine as one parallel program, which goes on when one of them is killed.
 * Start at {@link dev.ppl.Ppl}.
 *
 * <h2>Terms</h2>
 *
 * <ul>
 *   <li>An <i>application</i> is a set of processes that share memory and synchronization objects.
 *   <li>A <i>participant</i> is one process's membership of an application. It <i>departs</i> when
 *       it leaves, or when its process ends for any reason.
 *   <li>An <i>element</i> is a synchronization object that the participants share, such as a
 *       barrier.
 *   <li>A <i>section</i> is a range of shared memory.
 *   <li>A <i>handle</i> is the Java object through which a participant uses an element or a
 *       section. Serializing a handle writes a reference, so a task that captures one shares what
 *       it stands for.
 * </ul>
 *
 * <h2>Where to look</h2>
 *
 * <ul>
 *   <li>To run tasks in other JVMs: {@link dev.ppl.ProcessPool} and {@link dev.ppl.Actor}.
 *   <li>To compute in step: {@link dev.ppl.Team} and {@link dev.ppl.SharedDoubles}.
 *   <li>To coordinate processes yourself: the kinds of {@link dev.ppl.Element}, and {@link
 *       dev.ppl.SharedMemory}.
 * </ul>
 *
 * <h2>Rules for every type</h2>
 *
 * <p><b>Threads.</b> Handles are safe to use from many threads, and a blocked call blocks only its
 * own thread. A {@link dev.ppl.Team} is the exception: it takes one call at a time.
 *
 * <p><b>Waiting.</b> A method that declares {@code InterruptedException} throws it if the thread is
 * interrupted on entry or while it waits, within 50 ms. Other methods work with the interrupt
 * status set, and leave it set. A zero or negative time-out tries once. A wait that ends by a
 * time-out, an interrupt or an exception has acquired nothing, and one that had already been
 * granted returns normally. If the thread has {@linkplain dev.ppl.EventSource#enableSignal(long)
 * enabled a signal}, a wait may also throw a {@link dev.ppl.SignalException}.
 *
 * <p><b>Memory consistency.</b> The <i>happens-before</i> rules that each type states hold between
 * processes just as they do between threads. Between processes they order the reads and writes of
 * shared memory, since each JVM has a heap and static fields of its own.
 *
 * <p><b>After a death.</b> A participant may be killed at any instruction. An operation on an
 * element then takes effect whole or not at all, and the others release what it held and go on. The
 * library does not repair the program's own data in shared memory. A paused process is alive and
 * keeps what it holds, and so does a participant in which only the holding thread has ended.
 *
 * <p><b>Exceptions.</b> Methods do not repeat these:
 *
 * <ul>
 *   <li>A null argument is a {@code NullPointerException}, unless the parameter is marked nullable.
 *   <li>A name is case-sensitive text of 1 to 255 bytes of UTF-8, and is never used as a path. Any
 *       other name is an {@code IllegalArgumentException}.
 *   <li>Once a participant has left its application, its calls and handles throw a {@link
 *       dev.ppl.PplException} with {@link dev.ppl.Status#CLOSED}.
 *   <li>A call that needs the library's files throws one with {@link dev.ppl.Status#IO_ERROR} if
 *       the system refuses them, and with {@link dev.ppl.Status#INSUFFICIENT_MEMORY} if their file
 *       system is full.
 *   <li>A call that needs room for bookkeeping throws one with {@link
 *       dev.ppl.Status#LIMIT_EXCEEDED} if the {@linkplain dev.ppl.ApplicationOptions#size(long)
 *       application is full}.
 * </ul>
 *
 * <p><b>Compatibility.</b> Programs implement {@link dev.ppl.Codec}, {@link dev.ppl.Task}, {@link
 * dev.ppl.Job}, {@link dev.ppl.Mapper} and the interfaces nested in {@link dev.ppl.Loop}. The other
 * interfaces may gain default methods, and enums may gain constants at the end.
 */
@NullMarked
package dev.ppl;

import org.jspecify.annotations.NullMarked;
