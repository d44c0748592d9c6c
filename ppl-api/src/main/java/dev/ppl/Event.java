package dev.ppl;

/** An event that participants trigger. With no request, a trigger is queued with its parameter. */
public interface Event extends EventSource<Long>, Element {
  /** Like {@link #trigger(long)} with the parameter 0. */
  void trigger();

  /** Serves every request, atomically. */
  void trigger(long parameter);

  /** Serves the oldest request. */
  void triggerOne(long parameter);
}
