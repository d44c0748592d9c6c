/** What is measured, in the JVMs that the benchmarks start. */
@NullMarked
package dev.ppl.bench.speed.work;

import org.jspecify.annotations.NullMarked;
