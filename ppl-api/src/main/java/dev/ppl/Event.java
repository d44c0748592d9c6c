package dev.ppl;

/**
 * A notification that any participant can trigger, and any can wait for or be called back by. Each
 * trigger carries a {@code long}. The ways of receiving one are those of {@link EventSource}.
 *
 * <pre>{@code
 * Event found = Ppl.createEvent("found");
 * found.enableAst(key -> System.out.println("the key is " + key)); // in each listener
 * found.trigger(42); // in the participant that finds it
 * }</pre>
 *
 * <p>An event is not a flag that stays set. A trigger that finds no request is queued, and the next
 * request alone consumes it. To reach every participant, have each make its request before the
 * trigger.
 *
 * <p><b>Memory consistency.</b> What a thread does before a trigger <i>happens-before</i> the
 * return from each {@code await}, and the start of each callback or signal handler, that the
 * trigger is delivered to.
 *
 * <p><b>After a death.</b> The dead participant's requests are cancelled. A trigger that it had
 * begun still reaches every request. One that was granted to it, and that nobody had collected,
 * returns to the head of the queue.
 *
 * @see Application#createEvent
 */
public interface Event extends EventSource<Long>, Element {
  /** Triggers the event with the parameter 0, as {@link #trigger(long)} does. */
  void trigger();

  /**
   * Grants every pending request in one atomic step, or queues the trigger if there is none.
   *
   * @param parameter what the receivers get
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if the application has no room for
   *     another trigger
   */
  void trigger(long parameter);

  /**
   * Grants the oldest pending request, or queues the trigger if there is none.
   *
   * @param parameter what the receiver gets
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if the application has no room for
   *     another trigger
   */
  void triggerOne(long parameter);
}
