/** The subcommands of the {@code ppl} command, and their text. */
@NullMarked
package dev.ppl.cli;

import org.jspecify.annotations.NullMarked;
