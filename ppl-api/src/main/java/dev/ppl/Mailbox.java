package dev.ppl;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;

/**
 * A bounded queue of messages for many senders and receivers, which keeps each sender's order. A
 * message whose {@code send} returned is delivered whole, at most once, and is lost only with a
 * receiver that dies having taken it. A sender's death leaves no partial message and leaks no
 * capacity. A message over half the capacity is a bad argument.
 */
public interface Mailbox extends Element {
  /** Returns the capacity in bytes. */
  int capacity();

  /** Waits for room and sends a message. */
  void send(byte[] message) throws InterruptedException;

  /** Waits for room and sends the buffer's remaining bytes, advancing its position. */
  void send(ByteBuffer message) throws InterruptedException;

  /** Like {@link #send(byte[])}; false on time-out. */
  boolean trySend(byte[] message, Duration timeout) throws InterruptedException;

  /** Like {@link #send(ByteBuffer)}; false on time-out. */
  boolean trySend(ByteBuffer message, Duration timeout) throws InterruptedException;

  /** Waits for a message and returns it. */
  byte[] receive() throws InterruptedException;

  /**
   * Waits for a message, puts it at the buffer's position, advances that, and returns the length. A
   * message that does not fit stays in the mailbox, and the call fails.
   */
  int receive(ByteBuffer into) throws InterruptedException;

  /** Like {@link #receive()}; empty on time-out. */
  Optional<byte[]> tryReceive(Duration timeout) throws InterruptedException;

  /** Like {@link #receive(ByteBuffer)}; -1 on time-out. */
  int tryReceive(ByteBuffer into, Duration timeout) throws InterruptedException;

  /**
   * Returns a view as a queue of values. It differs from the JDK's queues in three ways:
   *
   * <ul>
   *   <li>Only the head can be removed. {@code remove(Object)} and an iterator's {@code remove}
   *       throw {@link UnsupportedOperationException} for a value that is further back.
   *   <li>An iterator is a snapshot: it copies and decodes all the messages when it is made.
   *   <li>The capacity is in bytes, so {@code remainingCapacity} counts how many more messages
   *       would fit that are as long as the last one which anybody sent or tried to send. It is 0
   *       after an offer was refused, and exact if all messages have one length.
   * </ul>
   *
   * <p>A message that the codec cannot decode is still removed by {@code take}, {@code poll},
   * {@code remove()} and {@code drainTo}, so that it does not block those behind it. The call
   * throws what the codec threw, and {@link UndeliveredMessageException#bytesOf} gets the message's
   * bytes from that exception. The same holds when the collection given to {@code drainTo} refuses
   * a value by throwing. {@code peek} and iteration remove nothing, and {@code clear} decodes
   * nothing.
   */
  <T> BlockingQueue<T> asQueue(Codec<T> codec);
}
