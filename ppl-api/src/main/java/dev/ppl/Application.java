package dev.ppl;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One participant's view of an <i>application</i>: a set of processes on one machine that share
 * elements and memory. There is no master. The first process <i>forms</i> the application, others
 * join it, and the last to leave removes its files.
 *
 * <p>Most programs use the static methods of {@link Ppl}, which act on the process's own
 * application. A library or a test can open one to itself:
 *
 * <pre>{@code
 * try (Application application = Ppl.open(ApplicationOptions.defaults());
 *     ProcessPool workers = application.createPool(2)) {
 *   System.out.println(workers.call(() -> 6 * 7).get());
 * }
 * }</pre>
 *
 * <p>{@linkplain Element Elements} of all kinds, and teams, share one namespace. A {@code create}
 * method that is given the name of an existing element returns that element unchanged, whatever the
 * other arguments say, so every participant can make the same call. {@link Element#created()} tells
 * which call made it. {@linkplain SharedMemory Sections} and arrays have a second namespace.
 *
 * <p><b>Memory consistency.</b> What a thread does before it calls {@code spawn}
 * <i>happens-before</i> the children's {@code main} methods start.
 *
 * <p><b>After a death.</b> The application goes on as long as any participant lives. A survivor
 * releases what the dead one held, and then {@link #abnormalExit()} reports it. Its children end
 * too, unless they are {@linkplain SpawnOptions#detached() detached}. If all participants are
 * killed, the next application to start in the same directory removes their files.
 */
public interface Application extends AutoCloseable {
  /**
   * Returns the application's name, which the library has made up if the application is private.
   */
  String name();

  /** Tells whether this participant formed the application. */
  boolean created();

  /**
   * Returns this participant's index. The one that formed the application has 0, and each later one
   * gets a higher index that is never reused.
   */
  int index();

  /**
   * Returns the process id of the participant that has this index.
   *
   * @throws PplException with {@link Status#NO_SUCH_PARTICIPANT} if there is none, or it has
   *     departed
   */
  long indexToPid(int index);

  /**
   * Returns the index of the participant that has this process id. If the process has several, this
   * participant comes first, and then the oldest.
   *
   * @throws PplException with {@link Status#NO_SUCH_PARTICIPANT} if there is none, or it has
   *     departed
   */
  int pidToIndex(long pid);

  /**
   * Returns the live participants in the order of their indexes, this one and pools' workers
   * included. The list is an unmodifiable snapshot.
   */
  List<Participant> participants();

  /**
   * Returns a name that starts with {@code name}, is the same in every participant, and differs
   * between applications. It is never too long for an element: if {@code name} has more than 238
   * bytes of UTF-8, a hash takes the place of its end.
   */
  String uniqueName(String name);

  /**
   * Starts JVMs that run the caller's own {@code main} with the same arguments, and returns once
   * each is up. Guard the call with {@code index() == 0}, or every copy spawns too.
   *
   * @return the children, in the order of their indexes
   * @throws InterruptedException if the thread is interrupted; no child is left running
   * @throws IllegalArgumentException if {@code copies} is less than 1
   * @throws PplException with {@link Status#SPAWN_FAILED} if a child cannot start, or the caller's
   *     main class or arguments are not evident, as under a test runner; with {@link
   *     Status#LIMIT_EXCEEDED} if there would be too many participants or generations of children.
   *     No child is left running
   * @see #spawn(int, SpawnOptions)
   */
  List<Participant> spawn(int copies) throws InterruptedException;

  /**
   * Starts JVMs that run the {@code main} of {@code mainClass} with {@code args}, and returns once
   * each is up.
   *
   * @return the children, in the order of their indexes
   * @throws InterruptedException if the thread is interrupted; no child is left running
   * @throws IllegalArgumentException if {@code copies} is less than 1
   * @throws PplException with {@link Status#SPAWN_FAILED} if a child cannot start; with {@link
   *     Status#LIMIT_EXCEEDED} if there would be too many participants or generations of children.
   *     No child is left running
   * @see #spawn(int, SpawnOptions)
   */
  List<Participant> spawn(int copies, Class<?> mainClass, String... args)
      throws InterruptedException;

  /**
   * Starts JVMs as participants, and returns once each is up and has found its {@code main}. They
   * end with this process, unless they are {@linkplain SpawnOptions#detached() detached}.
   *
   * <p>A child gets this JVM's JDK, class or module path, system properties, JVM options,
   * environment, working directory and standard streams, unless the options say otherwise. It does
   * not get what two JVMs cannot share, such as a debug or JMX port, a log file or a recording.
   *
   * @return the children, in the order of their indexes
   * @throws InterruptedException if the thread is interrupted; no child is left running
   * @throws IllegalArgumentException if {@code copies} is less than 1
   * @throws PplException with {@link Status#SPAWN_FAILED} if a child cannot start; with {@link
   *     Status#LIMIT_EXCEEDED} if there would be too many participants or generations of children.
   *     No child is left running
   */
  List<Participant> spawn(int copies, SpawnOptions options) throws InterruptedException;

  /**
   * Ends a participant and all its descendants, detached ones too, and waits until they are gone.
   * They get SIGTERM, and SIGKILL after 2 s. This does nothing for a participant that has departed,
   * and never returns if the caller is among those it ends.
   *
   * @throws InterruptedException if the thread is interrupted; a stop that has begun is finished
   *     all the same, as it is if the caller dies
   * @throws PplException with {@link Status#NO_SUCH_PARTICIPANT} if the application never had this
   *     index
   */
  void stop(int index) throws InterruptedException;

  /**
   * Returns the source of the {@linkplain Exit#normal() normal} exits of other participants, apart
   * from pools' workers. Each participant has its own, which queues the latest 1,024 exits since it
   * joined that no request has taken.
   */
  EventSource<Exit> normalExit();

  /**
   * Returns the source of the exits of other participants that failed or were killed, apart from
   * pools' workers. Each participant has its own, which queues the latest 1,024 exits since it
   * joined that no request has taken.
   */
  EventSource<Exit> abnormalExit();

  /**
   * Joins a {@link Team}, and waits until it has all its members. Ranks run from 0 in the order of
   * the members' indexes, and threads of one participant are ranked in the order of their calls.
   *
   * <p>A name is free for a new team as soon as any member of the last one has left. The default
   * implementation throws {@code UnsupportedOperationException}.
   *
   * @param size from 1 to 4,096, and the same in every member
   * @return the caller's membership
   * @throws InterruptedException if the thread is interrupted; the caller withdraws, and the others
   *     go on waiting
   * @throws IllegalArgumentException if the size is out of range, or another member gave a
   *     different one
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member that had joined departs
   *     meanwhile, or a child that a waiting member spawned fails or is killed; with {@link
   *     Status#ELEMENT_IN_USE} if the team already has all its members; with {@link
   *     Status#INCOMPATIBLE_ELEMENT} if the name belongs to an element
   */
  default Team joinTeam(String name, int size) throws InterruptedException {
    throw new UnsupportedOperationException(getClass().getName() + " does not implement joinTeam");
  }

  /**
   * Joins a {@link Team} as {@link #joinTeam(String, int)} does, but waits only until the time runs
   * out.
   *
   * @param size from 1 to 4,096, and the same in every member
   * @return the caller's membership
   * @throws InterruptedException if the thread is interrupted; the caller withdraws, and the others
   *     go on waiting
   * @throws TimeoutException if the time runs out; the caller withdraws in the same way
   * @throws IllegalArgumentException if the size is out of range, or another member gave a
   *     different one
   * @throws PplException with {@link Status#TEAM_BROKEN} if a member that had joined departs
   *     meanwhile, or a child that a waiting member spawned fails or is killed; with {@link
   *     Status#ELEMENT_IN_USE} if the team already has all its members; with {@link
   *     Status#INCOMPATIBLE_ELEMENT} if the name belongs to an element
   */
  default Team joinTeam(String name, int size, Duration timeout)
      throws InterruptedException, TimeoutException {
    throw new UnsupportedOperationException(getClass().getName() + " does not implement joinTeam");
  }

  /**
   * Creates a {@link Barrier} with a quorum of 1, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  Barrier createBarrier(@Nullable String name);

  /**
   * Creates a {@link Barrier}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @param quorum the number of calls that ends a round
   * @throws IllegalArgumentException if {@code quorum} is less than 1
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  Barrier createBarrier(@Nullable String name, int quorum);

  /**
   * Creates an {@link Event}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  Event createEvent(@Nullable String name);

  /**
   * Creates a {@link CountingSemaphore} with one free unit and a maximum of 1, or returns the
   * existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  CountingSemaphore createSemaphore(@Nullable String name);

  /**
   * Creates a {@link CountingSemaphore} whose units are all free, or returns the existing one of
   * this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws IllegalArgumentException if {@code maximum} is less than 1
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  CountingSemaphore createSemaphore(@Nullable String name, int maximum);

  /**
   * Creates a {@link CountingSemaphore} with {@code initial} free units, or returns the existing
   * one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws IllegalArgumentException if {@code maximum} is less than 1, or {@code initial} is not
   *     from 0 to {@code maximum}
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  CountingSemaphore createSemaphore(@Nullable String name, int maximum, int initial);

  /**
   * Creates a {@link SpinLock}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  SpinLock createSpinLock(@Nullable String name);

  /**
   * Creates a {@link Mutex}, which is a reentrant lock with conditions, or returns the existing one
   * of this name.
   *
   * <p>The default implementation throws {@code UnsupportedOperationException}.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  default Mutex createMutex(@Nullable String name) {
    throw new UnsupportedOperationException(
        getClass().getName() + " does not implement createMutex");
  }

  /**
   * Creates a {@link ReadWriteMutex}, which is a lock for many readers or one writer, or returns
   * the existing one of this name.
   *
   * <p>The default implementation throws {@code UnsupportedOperationException}.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  default ReadWriteMutex createReadWriteMutex(@Nullable String name) {
    throw new UnsupportedOperationException(
        getClass().getName() + " does not implement createReadWriteMutex");
  }

  /**
   * Creates an empty {@link SharedMap}, or returns the existing one of this name.
   *
   * <p>The default implementation throws {@code UnsupportedOperationException}.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @param keys this handle's codec for keys, which must give equal keys the same bytes
   * @param values this handle's codec for values
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element; with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   */
  default <K, V> SharedMap<K, V> createMap(@Nullable String name, Codec<K> keys, Codec<V> values) {
    throw new UnsupportedOperationException(getClass().getName() + " does not implement createMap");
  }

  /**
   * Creates a {@link Gate}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @param posts the number of posts that an opening needs
   * @param waits the number of awaits that an opening needs, and releases
   * @throws IllegalArgumentException if {@code posts} is negative, or {@code waits} is less than 1
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  Gate createGate(@Nullable String name, int posts, int waits, Gate.Mode mode);

  /**
   * Creates an empty {@link WorkQueue}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   */
  WorkQueue createWorkQueue(@Nullable String name);

  /**
   * Creates an empty {@link Mailbox}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @param capacityBytes the room for queued messages, of which one may take up to half
   * @throws IllegalArgumentException if the capacity is less than 1
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element; with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   */
  Mailbox createMailbox(@Nullable String name, int capacityBytes);

  /**
   * Creates a {@link Zone}, which is a heap in shared memory, or returns the existing one of this
   * name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element; with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   */
  Zone createZone(@Nullable String name, ZoneOptions options);

  /**
   * Returns the element of this name, or empty if there is none. It does not wait for one.
   *
   * @param kind the element's interface, such as {@code Barrier.class}, or {@code Element.class}
   *     for any
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the element is of another kind
   */
  <E extends Element> Optional<E> find(String name, Class<E> kind);

  /**
   * Returns the element, named or anonymous, that has this {@link Element#id()}.
   *
   * @param kind the element's interface, such as {@code Barrier.class}, or {@code Element.class}
   *     for any
   * @throws PplException with {@link Status#NO_SUCH_ELEMENT} if there is none, or it has been
   *     deleted; with {@link Status#INCOMPATIBLE_ELEMENT} if it is of another kind
   */
  <E extends Element> E element(long id, Class<E> kind);

  /**
   * Creates a section of shared memory that holds zeroes, or opens the whole of the existing
   * section of this name. Close the handle when it is no longer needed.
   *
   * @param bytes the size of a new section, or 0 to open only an existing one
   * @throws IllegalArgumentException if the size is negative, or more than that of the existing
   *     section
   * @throws PplException with {@link Status#NO_SUCH_SECTION} if the size is 0 and there is no such
   *     section; with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve the
   *     space
   */
  SharedMemory createSharedMemory(String name, long bytes);

  /**
   * Creates a section of shared memory, which may be backed by a file, or opens the whole of the
   * existing section of this name. Close the handle when it is no longer needed.
   *
   * <p>A new section holds zeroes, or its file's bytes. Its space is reserved now, so touching it
   * later cannot fail. If the call fails, a file may have been created or extended all the same.
   *
   * @param bytes the size of a new section, or 0 for the size of the existing section or file
   * @throws IllegalArgumentException if the size is negative, or more than that of the existing
   *     section or of a read-only file; if the existing section does not have the given file; or if
   *     a file is to be both zeroed and read-only
   * @throws PplException with {@link Status#NO_SUCH_SECTION} if there is neither a section nor a
   *     file, and the size is 0 or the file is to be read-only; with {@link
   *     Status#INSUFFICIENT_MEMORY} if the file system cannot reserve the space; with {@link
   *     Status#ACCESS_DENIED} or {@link Status#IO_ERROR} if the file cannot be used
   */
  SharedMemory createSharedMemory(String name, long bytes, MemoryOptions options);

  /**
   * Creates a shared array of {@code double} values, which start as zeroes, or opens the existing
   * array of this name. Close the handle when it is no longer needed.
   *
   * @param name a name among those of sections, or null for an anonymous array, which others reach
   *     through a task that captures it or through {@link Team#broadcast}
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

  /**
   * Creates a shared array of {@code float} values, which start as zeroes, or opens the existing
   * array of this name. Close the handle when it is no longer needed.
   *
   * @param name a name among those of sections, or null for an anonymous array, which others reach
   *     through a task that captures it or through {@link Team#broadcast}
   * @param length the number of values, which may be 0
   * @throws IllegalArgumentException if the length is negative, has more bytes than a {@code long}
   *     can count, or is not that of the existing array
   * @throws PplException with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   */
  default SharedFloats createFloats(@Nullable String name, long length) {
    return SectionAsArray.create(
        this, name, length, Float.BYTES, SharedFloats.class, Memory::asFloats);
  }

  /**
   * Creates a shared array of {@code long} values, which start as zeroes, or opens the existing
   * array of this name. Close the handle when it is no longer needed.
   *
   * @param name a name among those of sections, or null for an anonymous array, which others reach
   *     through a task that captures it or through {@link Team#broadcast}
   * @param length the number of values, which may be 0
   * @throws IllegalArgumentException if the length is negative, has more bytes than a {@code long}
   *     can count, or is not that of the existing array
   * @throws PplException with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   */
  default SharedLongs createLongs(@Nullable String name, long length) {
    return SectionAsArray.create(
        this, name, length, Long.BYTES, SharedLongs.class, Memory::asLongs);
  }

  /**
   * Creates a shared array of {@code int} values, which start as zeroes, or opens the existing
   * array of this name. Close the handle when it is no longer needed.
   *
   * @param name a name among those of sections, or null for an anonymous array, which others reach
   *     through a task that captures it or through {@link Team#broadcast}
   * @param length the number of values, which may be 0
   * @throws IllegalArgumentException if the length is negative, has more bytes than a {@code long}
   *     can count, or is not that of the existing array
   * @throws PplException with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   */
  default SharedInts createInts(@Nullable String name, long length) {
    return SectionAsArray.create(
        this, name, length, Integer.BYTES, SharedInts.class, Memory::asInts);
  }

  /**
   * Starts a {@link ProcessPool} with a worker JVM for each processor that this JVM may use. It
   * does not wait for them to start, and takes tasks at once.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children
   */
  default ProcessPool createPool() {
    return createPool(Runtime.getRuntime().availableProcessors());
  }

  /**
   * Starts a {@link ProcessPool} of worker JVMs. It does not wait for them to start, and takes
   * tasks at once.
   *
   * @throws IllegalArgumentException if {@code workers} is less than 1
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children
   */
  ProcessPool createPool(int workers);

  /**
   * Starts a {@link ProcessPool} of worker JVMs with the given options. It does not wait for them
   * to start, and takes tasks at once. {@link ProcessPool#ready()} tells whether they could.
   *
   * @throws IllegalArgumentException if {@code workers} is less than 1, or the options send the
   *     workers' output both to a file and to a callback
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children; with {@link Status#NOT_SERIALIZABLE} if the initializer cannot
   *     be serialized
   */
  ProcessPool createPool(int workers, PoolOptions options);

  /**
   * Starts a JVM for an {@link Actor}, and waits until it has made the object that lives there.
   *
   * @param factory runs in the new JVM, and again at each restart
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if the factory throws, or the JVM cannot start
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children; with {@link Status#NOT_SERIALIZABLE} if the factory cannot be
   *     serialized
   */
  default <T> Actor<T> createActor(Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    return createActor(PoolOptions.defaults(), factory);
  }

  /**
   * Starts a JVM for an {@link Actor} with the options of a pool of one worker, and waits until it
   * has made the object that lives there.
   *
   * <p>The default implementation throws {@code UnsupportedOperationException}.
   *
   * @param factory runs in the new JVM after the initializer, and again at each restart
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if the factory throws, or the JVM cannot start
   * @throws IllegalArgumentException if the options set {@code maxTasksPerWorker} or {@code
   *     idleTimeout}, which would lose the object
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children; with {@link Status#NOT_SERIALIZABLE} if the factory cannot be
   *     serialized
   */
  default <T> Actor<T> createActor(PoolOptions options, Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    throw new UnsupportedOperationException(getClass().getName() + " has no actors");
  }

  /**
   * Leaves the application, and releases what this participant holds. Its waiting threads wake, and
   * they and all later uses of its handles fail with {@link Status#CLOSED}. Its children run on
   * until this process ends. Closing it again does nothing.
   */
  @Override
  void close();
}
