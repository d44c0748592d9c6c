/** The benchmarks' results as a table, as JSON and as a chart. */
@NullMarked
package dev.ppl.bench.speed.report;

import org.jspecify.annotations.NullMarked;
