package dev.ppl;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;

/**
 * A bounded queue of byte messages, for any number of senders and receivers. A message arrives
 * whole, at one receiver, and in its sender's order. A sender waits while the mailbox is full.
 * {@link #asQueue} gives a queue of objects instead of bytes.
 *
 * <pre>{@code
 * Mailbox mailbox = Ppl.createMailbox("samples", 65_536);
 * mailbox.send(new byte[] {1, 2, 3});
 * byte[] message = mailbox.receive(); // in any participant
 * }</pre>
 *
 * <p>A message may be empty, and may have up to half the capacity. In the mailbox it takes up its
 * length rounded up to 8, plus 8 bytes. There is no end of stream: send a last message that says
 * so.
 *
 * <p><b>Memory consistency.</b> What a thread does before it sends a message <i>happens-before</i>
 * the return from the call that receives it.
 *
 * <p><b>After a death.</b> A message that the dead participant was sending is delivered whole or
 * not at all, and no capacity is lost. A message that it had received is lost.
 *
 * @see Application#createMailbox
 */
public interface Mailbox extends Element {
  /** Returns the capacity in bytes. */
  int capacity();

  /**
   * Waits for room, and sends a copy of the message.
   *
   * @throws InterruptedException if the thread is interrupted; nothing has been sent
   * @throws IllegalArgumentException if the message has more than half the capacity
   */
  void send(byte[] message) throws InterruptedException;

  /**
   * Waits for room, and sends the buffer's remaining bytes. The buffer's position moves to its
   * limit.
   *
   * @throws InterruptedException if the thread is interrupted; nothing has been sent
   * @throws IllegalArgumentException if the message has more than half the capacity
   */
  void send(ByteBuffer message) throws InterruptedException;

  /**
   * Waits for room until the time runs out, and sends a copy of the message.
   *
   * @return true if it was sent; false if the time ran out
   * @throws InterruptedException if the thread is interrupted; nothing has been sent
   * @throws IllegalArgumentException if the message has more than half the capacity
   */
  boolean trySend(byte[] message, Duration timeout) throws InterruptedException;

  /**
   * Waits for room until the time runs out, and sends the buffer's remaining bytes.
   *
   * @return true if they were sent, and the buffer's position has moved to its limit; false if the
   *     time ran out
   * @throws InterruptedException if the thread is interrupted; nothing has been sent
   * @throws IllegalArgumentException if the message has more than half the capacity
   */
  boolean trySend(ByteBuffer message, Duration timeout) throws InterruptedException;

  /**
   * Waits for a message, and removes and returns the oldest.
   *
   * @throws InterruptedException if the thread is interrupted
   */
  byte[] receive() throws InterruptedException;

  /**
   * Waits for a message, and moves the oldest into a buffer.
   *
   * @param into gets the message at its position, which moves past the message
   * @return the message's length in bytes
   * @throws InterruptedException if the thread is interrupted
   * @throws IllegalArgumentException if the buffer is read-only or has too little room; the message
   *     stays in the mailbox
   */
  int receive(ByteBuffer into) throws InterruptedException;

  /**
   * Waits for a message until the time runs out, and removes the oldest.
   *
   * @return the message, or empty if the time ran out
   * @throws InterruptedException if the thread is interrupted
   */
  Optional<byte[]> tryReceive(Duration timeout) throws InterruptedException;

  /**
   * Waits for a message until the time runs out, and moves the oldest into a buffer.
   *
   * @param into gets the message at its position, which moves past the message
   * @return the message's length in bytes, or -1 if the time ran out
   * @throws InterruptedException if the thread is interrupted
   * @throws IllegalArgumentException if the buffer is read-only or has too little room; the message
   *     stays in the mailbox
   */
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
   * <p>A task can capture the view if the codec is serializable.
   *
   * <pre>{@code
   * BlockingQueue<String> lines = Ppl.createMailbox("lines", 65_536).asQueue(Codec.utf8());
   * lines.put("hello");
   * String line = lines.take();
   * }</pre>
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
