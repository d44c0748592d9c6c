/** Reads a trace, works out where the time went, and draws it. */
@NullMarked
package dev.ppl.cli.report;

import org.jspecify.annotations.NullMarked;
