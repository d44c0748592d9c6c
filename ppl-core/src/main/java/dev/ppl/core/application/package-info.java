/** Forming, joining and leaving applications, and the provider behind the entry point. */
@NullMarked
package dev.ppl.core.application;

import org.jspecify.annotations.NullMarked;
