package dev.ppl;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One participation in an application: a set of processes that share elements and memory. There is
 * no master; the application outlives its former, and the last to leave removes its files.
 *
 * <p>Elements of all kinds share one namespace. Creating an existing name returns that element
 * unchanged, with {@link Element#created()} false, or is {@code INCOMPATIBLE_ELEMENT} if it is of
 * another kind. A null name makes an anonymous element.
 */
public interface Application extends AutoCloseable {
  /** Returns the application's name. */
  String name();

  /** Tells whether this participant formed the application. */
  boolean created();

  /**
   * Returns this participant's index. The former has 0; others rise from 1 and are never reused.
   */
  int index();

  /**
   * Returns a participant's process id. An unknown or departed one is {@code NO_SUCH_PARTICIPANT}.
   */
  long indexToPid(int index);

  /** Returns a process's index. An unknown or departed one is {@code NO_SUCH_PARTICIPANT}. */
  int pidToIndex(long pid);

  /** Returns the live participants, this one included. */
  List<Participant> participants();

  /**
   * Returns a name that starts with {@code name}, is the same in every participant, and differs
   * between applications.
   */
  String uniqueName(String name);

  /**
   * Starts JVMs that run the caller's own {@code main} class with the same arguments. Where that
   * class is not evident, as under a test runner, it refuses and asks for one.
   *
   * @see #spawn(int, SpawnOptions)
   */
  List<Participant> spawn(int copies) throws InterruptedException;

  /**
   * Starts JVMs that run {@code mainClass} with {@code args}.
   *
   * @see #spawn(int, SpawnOptions)
   */
  List<Participant> spawn(int copies, Class<?> mainClass, String... args)
      throws InterruptedException;

  /**
   * Starts one or more JVMs as participants, and returns once each is up and has found its {@code
   * main}. A child gets the same JDK, class or module path, system properties, JVM options,
   * environment, working directory and standard streams, but no debug or JMX port, log or recording
   * file. It ends with this process unless {@linkplain SpawnOptions#detached() detached}.
   *
   * @throws PplException {@code SPAWN_FAILED} or {@code LIMIT_EXCEEDED}; none of the children is
   *     left running
   */
  List<Participant> spawn(int copies, SpawnOptions options) throws InterruptedException;

  /**
   * Ends a participant and its descendants, detached ones too: SIGTERM, then SIGKILL after 2 s.
   * Returns when they are gone, and does nothing for one that has departed. Once begun, a stop is
   * finished even if the caller dies or is interrupted.
   */
  void stop(int index) throws InterruptedException;

  /**
   * Returns this participant's own queue of the {@linkplain Exit#normal() normal} exits of others:
   * the latest 1,024 unserved since it joined. Pool workers are left out.
   */
  EventSource<Exit> normalExit();

  /** Returns the like of {@link #normalExit()} for participants that failed or were killed. */
  EventSource<Exit> abnormalExit();

  /**
   * Joins a team, and returns when {@code size} members have joined. Ranks run from 0 in the order
   * of the members' indexes; threads of one participant are ranked in the order of their calls. A
   * caller that is interrupted withdraws, and the others go on waiting.
   *
   * <p>Teams share the elements' namespace. A name is free for a new team as soon as any member of
   * the last one has left.
   *
   * @param size from 1 to 4,096, and the same in every member
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member that had joined departs
   *     meanwhile, or a child that a waiting member spawned fails or is killed; with {@link
   *     Status#ELEMENT_IN_USE} if the team already has all its members
   * @throws UnsupportedOperationException from an implementation that has no teams
   */
  default Team joinTeam(String name, int size) throws InterruptedException {
    throw new UnsupportedOperationException(getClass().getName() + " does not implement joinTeam");
  }

  /** Like {@link #joinTeam(String, int)}; on time-out the caller withdraws. */
  default Team joinTeam(String name, int size, Duration timeout)
      throws InterruptedException, TimeoutException {
    throw new UnsupportedOperationException(getClass().getName() + " does not implement joinTeam");
  }

  /** Creates or finds a barrier with a quorum of 1. */
  Barrier createBarrier(@Nullable String name);

  /** Creates or finds a barrier that opens at {@code quorum} calls, at least 1. */
  Barrier createBarrier(@Nullable String name, int quorum);

  /** Creates or finds an event. */
  Event createEvent(@Nullable String name);

  /** Creates or finds a semaphore whose maximum and value are 1. */
  CountingSemaphore createSemaphore(@Nullable String name);

  /** Creates or finds a semaphore whose value starts at its positive {@code maximum}. */
  CountingSemaphore createSemaphore(@Nullable String name, int maximum);

  /**
   * Creates or finds a semaphore whose value starts at {@code initial}, from 0 to {@code maximum}.
   */
  CountingSemaphore createSemaphore(@Nullable String name, int maximum, int initial);

  /** Creates or finds a spin lock. */
  SpinLock createSpinLock(@Nullable String name);

  /**
   * Creates or finds a reentrant lock with conditions.
   *
   * @param name the element's name, or null for an anonymous one
   * @return a handle on the mutex
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if an element of another kind has
   *     the name
   * @throws UnsupportedOperationException from an implementation that has no mutexes
   */
  default Mutex createMutex(@Nullable String name) {
    throw new UnsupportedOperationException(
        getClass().getName() + " does not implement createMutex");
  }

  /**
   * Creates or finds a lock for many readers or one writer.
   *
   * @param name the element's name, or null for an anonymous one
   * @return a handle on the lock
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if an element of another kind has
   *     the name
   * @throws UnsupportedOperationException from an implementation that has no such locks
   */
  default ReadWriteMutex createReadWriteMutex(@Nullable String name) {
    throw new UnsupportedOperationException(
        getClass().getName() + " does not implement createReadWriteMutex");
  }

  /**
   * Creates or finds a map, which starts empty.
   *
   * @param <K> the type of the keys
   * @param <V> the type of the values
   * @param name the element's name, or null for an anonymous one
   * @param keys this handle's codec for keys, which must give equal keys the same bytes
   * @param values this handle's codec for values
   * @return a handle on the map
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if an element of another kind has
   *     the name, or with {@link Status#INSUFFICIENT_MEMORY} if the file system is full
   * @throws UnsupportedOperationException from an implementation that has no maps
   */
  default <K, V> SharedMap<K, V> createMap(@Nullable String name, Codec<K> keys, Codec<V> values) {
    throw new UnsupportedOperationException(getClass().getName() + " does not implement createMap");
  }

  /** Creates or finds a gate that opens after {@code posts} posts and {@code waits} awaits. */
  Gate createGate(@Nullable String name, int posts, int waits, Gate.Mode mode);

  /** Creates or finds a work queue. */
  WorkQueue createWorkQueue(@Nullable String name);

  /** Creates or finds a mailbox, which takes messages of up to half of {@code capacityBytes}. */
  Mailbox createMailbox(@Nullable String name, int capacityBytes);

  /** Creates or finds a zone. */
  Zone createZone(@Nullable String name, ZoneOptions options);

  /**
   * Finds an element by name. The wrong kind is {@code INCOMPATIBLE_ELEMENT}; {@code Element.class}
   * matches any.
   */
  <E extends Element> Optional<E> find(String name, Class<E> kind);

  /**
   * Returns the element, named or anonymous, that has this {@link Element#id()}.
   *
   * @throws PplException {@code NO_SUCH_ELEMENT} or {@code INCOMPATIBLE_ELEMENT}
   */
  <E extends Element> E element(long id, Class<E> kind);

  /**
   * Creates or maps a section with the default options.
   *
   * @see #createSharedMemory(String, long, MemoryOptions)
   */
  SharedMemory createSharedMemory(String name, long bytes);

  /**
   * Creates or maps a section. Sections have their own namespace. The creator gets zeroes; a later
   * caller gets the contents as they are, and may pass 0 bytes for "whatever its size is". A size
   * larger than the section's, or another file, is a bad argument.
   *
   * @throws PplException {@code NO_SUCH_SECTION} for size 0 with no such section or file; {@code
   *     INSUFFICIENT_MEMORY} if the file system cannot reserve the space
   */
  SharedMemory createSharedMemory(String name, long bytes, MemoryOptions options);

  /**
   * Creates or finds an array of {@code length} doubles, which start as zeroes. It is a section,
   * and shares the sections' namespace. A null name makes an anonymous array, which other
   * participants reach through a serialized handle: captured by a task, or sent by {@link
   * Team#broadcast}.
   *
   * @param length the number of values, which may be 0
   * @throws IllegalArgumentException if the length is negative, has more bytes than a {@code long}
   *     can count, or is not that of the existing array
   * @throws PplException with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   */
  default SharedDoubles createDoubles(@Nullable String name, long length) {
    return SectionAsArray.create(
        this, name, length, Double.BYTES, SharedDoubles.class, Memory::asDoubles);
  }

  /** Like {@link #createDoubles}, for floats. */
  default SharedFloats createFloats(@Nullable String name, long length) {
    return SectionAsArray.create(
        this, name, length, Float.BYTES, SharedFloats.class, Memory::asFloats);
  }

  /** Like {@link #createDoubles}, for longs. */
  default SharedLongs createLongs(@Nullable String name, long length) {
    return SectionAsArray.create(
        this, name, length, Long.BYTES, SharedLongs.class, Memory::asLongs);
  }

  /** Like {@link #createDoubles}, for ints. */
  default SharedInts createInts(@Nullable String name, long length) {
    return SectionAsArray.create(
        this, name, length, Integer.BYTES, SharedInts.class, Memory::asInts);
  }

  /** Starts a pool with a worker for each processor that this JVM may use. */
  default ProcessPool createPool() {
    return createPool(Runtime.getRuntime().availableProcessors());
  }

  /** Starts a pool of {@code workers} JVMs. */
  ProcessPool createPool(int workers);

  /** Starts a pool of {@code workers} JVMs with the given options. */
  ProcessPool createPool(int workers, PoolOptions options);

  /**
   * Starts a JVM, and has it make the object that lives there.
   *
   * @throws ExecutionException if the factory throws, or the JVM cannot start
   */
  default <T> Actor<T> createActor(Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    return createActor(PoolOptions.defaults(), factory);
  }

  /**
   * Like {@link #createActor(Task)}, with the options of a pool of one worker.
   *
   * @throws IllegalArgumentException for {@code maxTasksPerWorker} or {@code idleTimeout}, which
   *     would lose the object
   */
  default <T> Actor<T> createActor(PoolOptions options, Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    throw new UnsupportedOperationException(getClass().getName() + " has no actors");
  }

  /**
   * Leaves the application. This participant's waiters wake, and its handles fail, with {@code
   * CLOSED}.
   */
  @Override
  void close();
}
