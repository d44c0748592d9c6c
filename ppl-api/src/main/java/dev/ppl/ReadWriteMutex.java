package dev.ppl;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * A reentrant lock that many readers or one writer can hold, shared by all participants and
 * released when a holder dies. Holds are owned by threads, and follow the contract of a fair {@link
 * ReentrantReadWriteLock}.
 *
 * <pre>{@code
 * ReadWriteMutex guard = Ppl.createReadWriteMutex("routes");
 * guard.readLock().lock();
 * try {
 *   if (guard.wasAbandoned()) {
 *     throw new IllegalStateException("the routes are half written");
 *   }
 *   compute(); // reads the routes
 * } finally {
 *   guard.readLock().unlock();
 * }
 * }</pre>
 *
 * <h2>Fairness and reentrancy</h2>
 *
 * <p>Waiters are served in the order of their arrival, and consecutive readers together, so no
 * waiter starves. A new reader waits behind a waiting writer; a thread that already holds either
 * lock gets the read lock at once. As in the JDK, the untimed {@link Lock#tryLock()} of the read
 * lock does not wait its turn: it succeeds unless another thread holds the write lock.
 *
 * <p>A writer can downgrade, by taking the read lock and then releasing the write lock. A reader
 * cannot upgrade. Where the JDK's lock would wait for ever, this one throws {@link PplException}
 * with {@link Status#DEADLOCK}.
 *
 * <h2>Memory consistency</h2>
 *
 * <p>Actions of a thread before it releases the write lock <i>happen-before</i> actions of any
 * thread, in any participant, after it next acquires either lock. Actions before a release of the
 * read lock happen-before actions after the next acquisition of the write lock. That includes plain
 * accesses to shared memory.
 *
 * <h2>Deaths and errors</h2>
 *
 * <p>When a participant dies or closes, all its holds are released. If it held the write lock, the
 * lock is also marked {@linkplain #wasAbandoned abandoned} and the waiters of its conditions are
 * woken. A read hold has no such effect. A thread that ends while its process lives keeps its
 * holds. An attempt to lock that throws an {@link Error} has acquired nothing. Deletion, closing
 * and signals act as they do on a {@link Mutex}.
 *
 * @see Application#createReadWriteMutex
 */
public interface ReadWriteMutex extends Element, ReadWriteLock {
  /**
   * Returns the lock for reading, which is serializable like this handle. Its {@code unlock} throws
   * {@link IllegalMonitorStateException} unless the calling thread holds it, and its {@code
   * newCondition} throws {@link UnsupportedOperationException}.
   *
   * @return the read lock
   */
  @Override
  Lock readLock();

  /**
   * Returns the lock for writing, which is serializable like this handle. Its {@code unlock} throws
   * {@link IllegalMonitorStateException} unless the calling thread holds it. Its conditions are
   * like those of {@link Mutex#newCondition}; waiting for one while also holding the read lock
   * throws {@link PplException} with {@link Status#DEADLOCK}, since nobody could signal it.
   *
   * @return the write lock
   */
  @Override
  Lock writeLock();

  /**
   * Tells whether a writer departed with the lock, so that what it guards may be half changed. This
   * stays true, for readers too, until a later writer releases the write lock.
   *
   * @return whether the write lock was last released by a departure
   * @throws PplException with {@link Status#NO_SUCH_ELEMENT} if the lock has been deleted, or with
   *     {@link Status#CLOSED} if this participant has left the application
   */
  boolean wasAbandoned();
}
