/**
 * The jcstress suites. Each test has a left and a right actor, which use separate participations
 * and so separate mappings. A state makes its own elements, and its arbiter deletes them.
 */
@NullMarked
package dev.ppl.bench.stress;

import org.jspecify.annotations.NullMarked;
