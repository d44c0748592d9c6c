package dev.ppl;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One member's place in a fixed group that computes in step, like a rank in an MPI communicator.
 *
 * <pre>{@code
 * try (Team team = Ppl.joinTeam("sum", 4); // in each of four participants
 *     SharedDoubles values = Ppl.createDoubles("values", 1_000_000)) {
 *   double mine = 0;
 *   for (long i = team.from(values.length()); i < team.to(values.length()); i++) {
 *     mine += values.get(i);
 *   }
 *   double total = team.allReduce(mine, Team.Op.SUM);
 * }
 * }</pre>
 *
 * <p>{@link #await}, {@code allReduce}, {@link #allGather} and {@link #broadcast} are
 * <i>collectives</i>. Every member must call the same ones in the same order, and each returns only
 * when all members have called it. Members that call different collectives, or give different
 * operations, lengths or roots, all fail with {@link Status#TEAM_BROKEN}. A member whose collective
 * ends in that way, or by an interrupt, a time-out or a signal, has left the team, and its later
 * collectives fail too.
 *
 * <p>A membership belongs to the participant that joined, so it is not serializable. One thread at
 * a time may call its collectives. A concurrent call, if it is detected, throws an {@code
 * IllegalStateException}. Any thread may close it.
 *
 * <p><b>Memory consistency.</b> What a member does before it calls a collective
 * <i>happens-before</i> the return from that collective in every member.
 *
 * <p><b>After a death.</b> A team never hangs on a member that is gone. When one dies or leaves, a
 * collective that it had not entered fails in all the others with {@link Status#TEAM_BROKEN}, and
 * the message names it. To go on, the survivors join a new team, which may have the same name.
 *
 * @see Application#joinTeam(String, int)
 */
public interface Team extends AutoCloseable {
  /** How a reduction combines two values. */
  enum Op {
    /** Adds them. A sum of longs wraps on overflow. */
    SUM,
    /** Takes the lesser, as {@link Math#min} does. */
    MIN,
    /** Takes the greater, as {@link Math#max} does. */
    MAX
  }

  /** Returns this member's number, from 0 to {@code size() - 1}. */
  int rank();

  /** Returns the number of members. */
  int size();

  /**
   * Returns where this member's share of 0 to {@code length} begins. The shares follow each other
   * in rank order, and differ in length by at most 1.
   *
   * @throws IllegalArgumentException if the length is negative
   */
  long from(long length);

  /**
   * Returns where the share that begins at {@link #from} ends, exclusive.
   *
   * @throws IllegalArgumentException if the length is negative
   */
  long to(long length);

  /**
   * Waits until every member has called this, as at a barrier.
   *
   * @throws InterruptedException if the thread is interrupted; the caller has then left the team
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member is gone or out of step
   */
  void await() throws InterruptedException;

  /**
   * Waits until every member has called this or {@link #await()}, or until the time runs out.
   *
   * @throws InterruptedException if the thread is interrupted; the caller has then left the team
   * @throws TimeoutException if the time runs out. It names a member that has not come, and the
   *     caller has left the team
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member is gone or out of step
   */
  void await(Duration timeout) throws InterruptedException, TimeoutException;

  /**
   * Combines one value from each member. They are combined in rank order, so every member gets the
   * same bits, in every run.
   *
   * @throws InterruptedException if the thread is interrupted; the caller has then left the team
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member is gone or out of step
   */
  double allReduce(double value, Op op) throws InterruptedException;

  /**
   * Combines one {@code long} from each member, and returns the same result to all.
   *
   * @throws InterruptedException if the thread is interrupted; the caller has then left the team
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member is gone or out of step
   */
  long allReduce(long value, Op op) throws InterruptedException;

  /**
   * Replaces each of {@code values} by its combination with the other members' values at the same
   * index, in rank order. If it throws, some of the values may have been replaced.
   *
   * @throws InterruptedException if the thread is interrupted; the caller has then left the team
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member is gone or out of step
   */
  void allReduce(double[] values, Op op) throws InterruptedException;

  /**
   * Returns every member's value, in rank order, as an unmodifiable list. The caller's own entry is
   * the object that it gave, and the others are copies made by Java serialization. A handle on
   * shared memory or an element arrives as a handle on the same thing.
   *
   * @param value serializable, or null
   * @throws InterruptedException if the thread is interrupted; the caller has then left the team
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member is gone or out of step; with
   *     {@link Status#NOT_SERIALIZABLE} if the value cannot be written, in which case the caller
   *     has not entered the collective, or if another's cannot be read, in which case the
   *     collective is over. After either of those two the caller is still a member
   */
  <T extends @Nullable Object> List<T> allGather(T value) throws InterruptedException;

  /**
   * Returns the value that the member of rank {@code root} gave. It is copied as in {@link
   * #allGather}.
   *
   * @param value ignored, and usually null, in the other members
   * @throws IllegalArgumentException if no member has that rank
   * @throws InterruptedException if the thread is interrupted; the caller has then left the team
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member is gone or out of step; with
   *     {@link Status#NOT_SERIALIZABLE} as for {@link #allGather}
   */
  <T extends @Nullable Object> T broadcast(int root, @Nullable T value) throws InterruptedException;

  /**
   * Leaves the team without waiting for the others, who can still finish every collective that this
   * member has finished. Later collectives of this member fail with {@link Status#CLOSED}. Closing
   * it again does nothing.
   */
  @Override
  void close();
}
