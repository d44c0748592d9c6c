/**
 * Works out what a child must run and load, from the traces that this JVM's launcher has left: the
 * command line, the call stack and the class loaders. Java has no API for this, so the package
 * knows the conventions of {@code java}, Maven and Spring Boot, and refuses where it is unsure.
 * {@link dev.ppl.core.launch.detect.DetectedProgram} is the entry point, and docs/internals.md
 * lists what is relied on.
 */
@NullMarked
package dev.ppl.core.launch.detect;

import org.jspecify.annotations.NullMarked;
