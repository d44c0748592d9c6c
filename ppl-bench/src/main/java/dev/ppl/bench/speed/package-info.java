/**
 * The benchmarks: each row alternates the library with its peers, and compares them round by round.
 */
@NullMarked
package dev.ppl.bench.speed;

import org.jspecify.annotations.NullMarked;
