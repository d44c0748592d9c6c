package dev.ppl;

import java.io.Serializable;

/**
 * A trigger, delivered to the thread that enabled it.
 *
 * @param <T> what the trigger carries
 * @param value the value given to {@link EventSource#enableSignal(long)}
 * @param parameter the trigger's parameter, or the {@link Exit}
 */
public record Signal<T>(long value, T parameter) implements Serializable {}
