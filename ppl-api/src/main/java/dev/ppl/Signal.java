package dev.ppl;

import java.io.Serializable;

/**
 * A trigger, as it is delivered to the thread that {@linkplain EventSource#enableSignal(long)
 * enabled a signal}.
 *
 * <pre>{@code
 * Barrier step = Ppl.createBarrier("step", 4);
 * Ppl.abnormalExit().enableSignal(0, signal -> { // in one participant only
 *   System.err.println("going on without participant " + signal.parameter().index());
 *   step.adjustQuorum(-1);
 * });
 * step.await();
 * }</pre>
 *
 * @param <T> what the trigger carries
 * @param value the value given to {@code enableSignal}
 * @param parameter the trigger's parameter, or the {@link Exit}
 */
public record Signal<T>(long value, T parameter) implements Serializable {}
