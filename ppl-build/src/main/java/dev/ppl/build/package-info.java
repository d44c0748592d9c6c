/**
 * The build step that rewrites the library's class files, so that a call that runs out of stack or
 * heap throws that Error and can be tried again, and so that slow paths are not inlined.
 */
@NullMarked
package dev.ppl.build;

import org.jspecify.annotations.NullMarked;
