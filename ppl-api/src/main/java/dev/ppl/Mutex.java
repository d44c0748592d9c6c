package dev.ppl;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A reentrant mutual exclusion lock with conditions, shared by all participants and released when
 * its holder dies. It is owned by a thread, and follows the contract of {@link ReentrantLock}.
 *
 * <pre>{@code
 * Mutex mutex = Ppl.createMutex("accounts");
 * mutex.lock();
 * try {
 *   if (mutex.wasAbandoned()) {
 *     repair(); // The last holder died, perhaps halfway through a change.
 *   }
 *   update();
 * } finally {
 *   mutex.unlock();
 * }
 * }</pre>
 *
 * <h2>Fairness</h2>
 *
 * <p>No waiter starves. A thread that finds the mutex free may overtake threads that have just
 * begun to wait, which keeps throughput high. A thread that has waited for a few milliseconds joins
 * a queue, and from then on the mutex is handed to the queued threads in order.
 *
 * <h2>Memory consistency</h2>
 *
 * <p>Actions of a thread before it releases the mutex <i>happen-before</i> actions of any thread,
 * in any participant, after it next acquires it. That includes plain accesses to shared memory.
 *
 * <h2>Deaths and errors</h2>
 *
 * <p>When the holder's participant dies or closes, all its holds are released and the mutex is
 * {@linkplain #wasAbandoned abandoned}. Every thread that waits for one of its conditions is woken
 * too, because the holder may have died before it could signal. A waiter that dies loses its place
 * and nothing else. A thread that ends while its process lives keeps its holds, as it would with a
 * {@code ReentrantLock}. An attempt to lock that throws an {@link Error} has acquired nothing.
 *
 * <p>Every method that uses the mutex throws {@link PplException} with {@link
 * Status#NO_SUCH_ELEMENT} once it has been deleted, and with {@link Status#CLOSED} once this
 * participant has left the application. A wait that an interrupt can end also raises the thread's
 * {@linkplain EventSource#enableSignal signals}; the other waits leave them pending.
 *
 * @see Application#createMutex
 * @see ReadWriteMutex
 */
public interface Mutex extends Element, Lock {
  /**
   * Acquires the mutex, waiting for as long as that takes. If the calling thread holds it already,
   * its hold count rises by one. An interrupt does not end the wait, and stays pending.
   *
   * @throws PplException with {@link Status#DEADLOCK} if a signal handler would have to wait while
   *     its thread is waiting for the same mutex
   */
  @Override
  void lock();

  /**
   * Like {@link #lock}, but an interrupt ends the wait.
   *
   * @throws InterruptedException if the thread is interrupted on entry or while it waits
   */
  @Override
  void lockInterruptibly() throws InterruptedException;

  /**
   * Acquires the mutex unless another thread holds it, or has just been handed it.
   *
   * @return whether the calling thread now holds the mutex
   */
  @Override
  boolean tryLock();

  /**
   * Like {@link #lockInterruptibly}, with a time-out.
   *
   * @param time the longest wait; zero or less means none
   * @param unit the unit of {@code time}
   * @return true if the calling thread now holds the mutex, false if the time ran out
   * @throws InterruptedException if the thread is interrupted on entry or while it waits
   */
  @Override
  boolean tryLock(long time, TimeUnit unit) throws InterruptedException;

  /**
   * Lowers the calling thread's hold count by one, and releases the mutex when that reaches zero.
   * Any handle on the mutex from the same {@link Application} will do.
   *
   * @throws IllegalMonitorStateException if the calling thread does not hold the mutex
   */
  @Override
  void unlock();

  /**
   * Tells whether a holder departed with the mutex, so that what it guards may be half changed.
   * This stays true until a later holder releases the mutex, by its last {@link #unlock} or by
   * waiting for a condition. Ask after locking, and after each wait for a condition.
   *
   * @return whether the mutex was last released by a departure
   */
  boolean wasAbandoned();

  /**
   * Tells whether the calling thread holds the mutex.
   *
   * @return true if it has locked the mutex more often than it has unlocked it
   */
  boolean isHeldByCurrentThread();

  /**
   * Returns the condition of a name, which is the same condition in every participant. It needs no
   * creating or deleting, and is serializable like the mutex.
   *
   * <pre>{@code
   * Mutex mutex = Ppl.createMutex("stock");
   * LongArray stock = Ppl.createLongs("stock", 1);
   * Condition filled = mutex.condition("filled");
   * mutex.lock();
   * try {
   *   while (stock.get(0) == 0) {
   *     filled.await();
   *   }
   *   stock.set(0, stock.get(0) - 1);
   * } finally {
   *   mutex.unlock();
   * }
   * }</pre>
   *
   * <p>It behaves like a condition of a {@link ReentrantLock}. Its methods throw {@link
   * IllegalMonitorStateException} unless the calling thread holds the mutex. A wait gives up all
   * the thread's holds, and has them back when it returns or is interrupted. Waiters are signalled
   * in the order of their arrival.
   *
   * <p>A signal is never spent on a dead waiter: if the signalled thread's participant departs
   * before the thread has the mutex back, the signal passes to the next waiter. A departure may
   * also cause spurious wake-ups, so always wait in a loop.
   *
   * @param name follows the rules for the names of elements; each mutex has its own namespace
   * @return the condition
   * @throws IllegalArgumentException if the name breaks those rules
   */
  Condition condition(String name);

  /**
   * Returns a new condition that has no name. Other participants reach it only through a serialized
   * copy, such as one that a task captures. Otherwise it is like a {@linkplain #condition named
   * condition}.
   *
   * @return a condition that differs from every other
   */
  @Override
  Condition newCondition();
}
