/** What the contract shares with its implementation. Not for programs. */
@NullMarked
package dev.ppl.spi;

import org.jspecify.annotations.NullMarked;
