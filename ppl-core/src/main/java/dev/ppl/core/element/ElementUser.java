package dev.ppl.core.element;

import org.jspecify.annotations.Nullable;

/**
 * A holder of an element, or a waiter for it.
 *
 * @param thread its {@link Thread#getId}; null if it is the participant as a whole
 * @param action what it does, as the inspector prints it
 * @param ticket tells a request from its thread's next one; 0 if there is no request
 */
public record ElementUser(int participant, @Nullable Long thread, String action, long ticket) {}
