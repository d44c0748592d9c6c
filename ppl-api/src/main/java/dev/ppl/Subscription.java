package dev.ppl;

/** A standing request made by {@link EventSource#subscribe}. */
public interface Subscription extends AutoCloseable {
  /** Withdraws the request. Idempotent. */
  @Override
  void close();
}
