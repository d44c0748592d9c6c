package dev.ppl.core.wait;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a slow path that the JIT compiler must not inline. The build pads it until it is too long.
 *
 * <p>While the compilers occupy the cores, a new JVM often has to wait, so its profile shows the
 * slow path as hot. Inlining that makes the fast path too large to be inlined in turn, for good.
 */
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.METHOD)
public @interface OutOfLine {}
