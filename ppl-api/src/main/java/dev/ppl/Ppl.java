package dev.ppl;

import static java.util.Objects.requireNonNull;

import dev.ppl.spi.Provider;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The entry point. It joins or leaves an application, and has a static shortcut for each method of
 * this process's {@link Application}.
 *
 * <pre>{@code
 * try (ProcessPool pool = Ppl.createPool(4);
 *     SharedDoubles roots = Ppl.createDoubles("roots", 1000)) {
 *   pool.loop(0, 1000).forEach(i -> roots.set(i, Math.sqrt(i)));
 *   System.out.println(roots.get(144));
 * }
 * }</pre>
 *
 * <p>No set-up is needed. In a JVM that the library has spawned, the shortcuts act on the spawner's
 * application. In any other, the first call forms a private one, unless {@link
 * #initialize(ApplicationOptions)} has chosen another. A process that a participant starts by other
 * means, such as {@code ProcessBuilder}, does not join its application automatically.
 *
 * <p>The {@linkplain dev.ppl package's description} defines the terms, and gives the rules that
 * hold for every method.
 */
public final class Ppl {
  private static volatile @Nullable Provider provider;

  private Ppl() {}

  /**
   * Returns the application that the shortcuts use. If this process has none, it joins its
   * spawner's or else forms a private one.
   */
  public static Application initialize() {
    return initialize(ApplicationOptions.defaults());
  }

  /**
   * Forms or joins the application that the shortcuts use, and returns it. Call this before any
   * shortcut. When several processes race for one name, exactly one forms the application.
   *
   * <p>If this process is in an application already, as a spawned child always is, that one is
   * returned and every option but the name is ignored.
   *
   * @throws IllegalArgumentException if this process is already in an application of another name,
   *     or one of the library's system properties has a bad value
   * @throws PplException with {@link Status#APPLICATION_EXISTS} or {@link
   *     Status#NO_SUCH_APPLICATION} if {@code formOnly} or {@code joinOnly} cannot be met; with
   *     {@link Status#LIMIT_EXCEEDED} if the application has all the participants it can take; with
   *     {@link Status#INCOMPATIBLE_VERSION} if it runs on another version or back end of the
   *     library; with {@link Status#ACCESS_DENIED} or {@link Status#DAMAGED} if its files cannot be
   *     used
   */
  public static Application initialize(ApplicationOptions options) {
    return provider().initialize(requireNonNull(options, "options"));
  }

  /**
   * Forms or joins an application as a further participant, independent of the one that the
   * shortcuts use. Options without a name always form a new, private application. The caller closes
   * the result.
   *
   * @throws PplException as for {@link #initialize(ApplicationOptions)}
   */
  public static Application open(ApplicationOptions options) {
    return provider().open(requireNonNull(options, "options"));
  }

  /**
   * Leaves the application that the shortcuts use, as {@link Application#close()} does, if this
   * process is in one. The shortcuts then fail with {@link Status#CLOSED} until the next {@link
   * #initialize()}.
   */
  public static void terminate() {
    provider().terminate();
  }

  /**
   * Ends this participant's descendants, detached ones too, as {@link #stop} does, and then leaves
   * the application as {@link #terminate()} does.
   */
  public static void terminateWithChildren() {
    provider().terminateWithChildren();
  }

  /**
   * Raises the calling thread's pending {@linkplain EventSource#enableSignal(long) signals}. Call
   * it now and then in code that computes for long without waiting.
   *
   * @throws SignalException if a signal has no handler
   */
  public static void checkSignals() {
    provider().checkSignals();
  }

  /**
   * Returns this participant's index. The one that formed the application has 0, and each later one
   * gets a higher index that is never reused.
   *
   * @see Application#index()
   */
  public static int index() {
    return current().index();
  }

  /**
   * Returns the process id of the participant that has this index.
   *
   * @throws PplException with {@link Status#NO_SUCH_PARTICIPANT} if there is none, or it has
   *     departed
   * @see Application#indexToPid(int)
   */
  public static long indexToPid(int index) {
    return current().indexToPid(index);
  }

  /**
   * Returns the index of the participant that has this process id. If the process has several, this
   * participant comes first, and then the oldest.
   *
   * @throws PplException with {@link Status#NO_SUCH_PARTICIPANT} if there is none, or it has
   *     departed
   * @see Application#pidToIndex(long)
   */
  public static int pidToIndex(long pid) {
    return current().pidToIndex(pid);
  }

  /**
   * Returns the live participants in the order of their indexes, this one and pools' workers
   * included. The list is an unmodifiable snapshot.
   *
   * @see Application#participants()
   */
  public static List<Participant> participants() {
    return current().participants();
  }

  /**
   * Returns a name that starts with {@code name}, is the same in every participant, and differs
   * between applications. It is never too long for an element: if {@code name} has more than 238
   * bytes of UTF-8, a hash takes the place of its end.
   *
   * @see Application#uniqueName(String)
   */
  public static String uniqueName(String name) {
    return current().uniqueName(name);
  }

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
   * @see Application#spawn(int)
   */
  public static List<Participant> spawn(int copies) throws InterruptedException {
    return current().spawn(copies);
  }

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
   * @see Application#spawn(int, Class, String...)
   */
  public static List<Participant> spawn(int copies, Class<?> mainClass, String... args)
      throws InterruptedException {
    return current().spawn(copies, mainClass, args);
  }

  /**
   * Starts JVMs as participants, and returns once each is up and has found its {@code main}. They
   * end with this process, unless they are {@linkplain SpawnOptions#detached() detached}.
   *
   * @return the children, in the order of their indexes
   * @throws InterruptedException if the thread is interrupted; no child is left running
   * @throws IllegalArgumentException if {@code copies} is less than 1
   * @throws PplException with {@link Status#SPAWN_FAILED} if a child cannot start; with {@link
   *     Status#LIMIT_EXCEEDED} if there would be too many participants or generations of children.
   *     No child is left running
   * @see Application#spawn(int, SpawnOptions)
   */
  public static List<Participant> spawn(int copies, SpawnOptions options)
      throws InterruptedException {
    return current().spawn(copies, options);
  }

  /**
   * Ends a participant and all its descendants, detached ones too, and waits until they are gone.
   * They get SIGTERM, and SIGKILL after 2 s. This does nothing for a participant that has departed,
   * and never returns if the caller is among those it ends.
   *
   * @throws InterruptedException if the thread is interrupted; a stop that has begun is finished
   *     all the same, as it is if the caller dies
   * @throws PplException with {@link Status#NO_SUCH_PARTICIPANT} if the application never had this
   *     index
   * @see Application#stop(int)
   */
  public static void stop(int index) throws InterruptedException {
    current().stop(index);
  }

  /**
   * Returns the source of the {@linkplain Exit#normal() normal} exits of other participants, apart
   * from pools' workers. Each participant has its own, which queues the latest 1,024 exits since it
   * joined that no request has taken.
   *
   * @see Application#normalExit()
   */
  public static EventSource<Exit> normalExit() {
    return current().normalExit();
  }

  /**
   * Returns the source of the exits of other participants that failed or were killed, apart from
   * pools' workers. Each participant has its own, which queues the latest 1,024 exits since it
   * joined that no request has taken.
   *
   * @see Application#abnormalExit()
   */
  public static EventSource<Exit> abnormalExit() {
    return current().abnormalExit();
  }

  /**
   * Joins a {@link Team}, and waits until it has all its members. Ranks run from 0 in the order of
   * the members' indexes, and threads of one participant are ranked in the order of their calls.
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
   * @see Application#joinTeam(String, int)
   */
  public static Team joinTeam(String name, int size) throws InterruptedException {
    return current().joinTeam(name, size);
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
   * @see Application#joinTeam(String, int, Duration)
   */
  public static Team joinTeam(String name, int size, Duration timeout)
      throws InterruptedException, TimeoutException {
    return current().joinTeam(name, size, timeout);
  }

  /**
   * Creates a {@link Barrier} with a quorum of 1, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createBarrier(String)
   */
  public static Barrier createBarrier(@Nullable String name) {
    return current().createBarrier(name);
  }

  /**
   * Creates a {@link Barrier}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @param quorum the number of calls that ends a round
   * @throws IllegalArgumentException if {@code quorum} is less than 1
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createBarrier(String, int)
   */
  public static Barrier createBarrier(@Nullable String name, int quorum) {
    return current().createBarrier(name, quorum);
  }

  /**
   * Creates an {@link Event}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createEvent(String)
   */
  public static Event createEvent(@Nullable String name) {
    return current().createEvent(name);
  }

  /**
   * Creates a {@link CountingSemaphore} with one free unit and a maximum of 1, or returns the
   * existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createSemaphore(String)
   */
  public static CountingSemaphore createSemaphore(@Nullable String name) {
    return current().createSemaphore(name);
  }

  /**
   * Creates a {@link CountingSemaphore} whose units are all free, or returns the existing one of
   * this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws IllegalArgumentException if {@code maximum} is less than 1
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createSemaphore(String, int)
   */
  public static CountingSemaphore createSemaphore(@Nullable String name, int maximum) {
    return current().createSemaphore(name, maximum);
  }

  /**
   * Creates a {@link CountingSemaphore} with {@code initial} free units, or returns the existing
   * one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws IllegalArgumentException if {@code maximum} is less than 1, or {@code initial} is not
   *     from 0 to {@code maximum}
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createSemaphore(String, int, int)
   */
  public static CountingSemaphore createSemaphore(@Nullable String name, int maximum, int initial) {
    return current().createSemaphore(name, maximum, initial);
  }

  /**
   * Creates a {@link SpinLock}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createSpinLock(String)
   */
  public static SpinLock createSpinLock(@Nullable String name) {
    return current().createSpinLock(name);
  }

  /**
   * Creates a {@link Mutex}, which is a reentrant lock with conditions, or returns the existing one
   * of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createMutex(String)
   */
  public static Mutex createMutex(@Nullable String name) {
    return current().createMutex(name);
  }

  /**
   * Creates a {@link ReadWriteMutex}, which is a lock for many readers or one writer, or returns
   * the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createReadWriteMutex(String)
   */
  public static ReadWriteMutex createReadWriteMutex(@Nullable String name) {
    return current().createReadWriteMutex(name);
  }

  /**
   * Creates an empty {@link SharedMap}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @param keys this handle's codec for keys, which must give equal keys the same bytes
   * @param values this handle's codec for values
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element; with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   * @see Application#createMap(String, Codec, Codec)
   */
  public static <K, V> SharedMap<K, V> createMap(
      @Nullable String name, Codec<K> keys, Codec<V> values) {
    return current().createMap(name, keys, values);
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
   * @see Application#createGate(String, int, int, Gate.Mode)
   */
  public static Gate createGate(@Nullable String name, int posts, int waits, Gate.Mode mode) {
    return current().createGate(name, posts, waits, mode);
  }

  /**
   * Creates an empty {@link WorkQueue}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element
   * @see Application#createWorkQueue(String)
   */
  public static WorkQueue createWorkQueue(@Nullable String name) {
    return current().createWorkQueue(name);
  }

  /**
   * Creates an empty {@link Mailbox}, or returns the existing one of this name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @param capacityBytes the room for queued messages, of which one may take up to half
   * @throws IllegalArgumentException if the capacity is less than 1
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element; with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   * @see Application#createMailbox(String, int)
   */
  public static Mailbox createMailbox(@Nullable String name, int capacityBytes) {
    return current().createMailbox(name, capacityBytes);
  }

  /**
   * Creates a {@link Zone}, which is a heap in shared memory, or returns the existing one of this
   * name.
   *
   * @param name the name by which others find it, or null for an anonymous one
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the name belongs to another
   *     kind of element; with {@link Status#INSUFFICIENT_MEMORY} if the file system cannot reserve
   *     the space
   * @see Application#createZone(String, ZoneOptions)
   */
  public static Zone createZone(@Nullable String name, ZoneOptions options) {
    return current().createZone(name, options);
  }

  /**
   * Returns the element of this name, or empty if there is none. It does not wait for one.
   *
   * @param kind the element's interface, such as {@code Barrier.class}, or {@code Element.class}
   *     for any
   * @throws PplException with {@link Status#INCOMPATIBLE_ELEMENT} if the element is of another kind
   * @see Application#find(String, Class)
   */
  public static <E extends Element> Optional<E> find(String name, Class<E> kind) {
    return current().find(name, kind);
  }

  /**
   * Returns the element, named or anonymous, that has this {@link Element#id()}.
   *
   * @param kind the element's interface, such as {@code Barrier.class}, or {@code Element.class}
   *     for any
   * @throws PplException with {@link Status#NO_SUCH_ELEMENT} if there is none, or it has been
   *     deleted; with {@link Status#INCOMPATIBLE_ELEMENT} if it is of another kind
   * @see Application#element(long, Class)
   */
  public static <E extends Element> E element(long id, Class<E> kind) {
    return current().element(id, kind);
  }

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
   * @see Application#createSharedMemory(String, long)
   */
  public static SharedMemory createSharedMemory(String name, long bytes) {
    return current().createSharedMemory(name, bytes);
  }

  /**
   * Creates a section of shared memory, which may be backed by a file, or opens the whole of the
   * existing section of this name. Close the handle when it is no longer needed.
   *
   * @param bytes the size of a new section, or 0 for the size of the existing section or file
   * @throws IllegalArgumentException if the size is negative, or more than that of the existing
   *     section or of a read-only file; if the existing section does not have the given file; or if
   *     a file is to be both zeroed and read-only
   * @throws PplException with {@link Status#NO_SUCH_SECTION} if there is neither a section nor a
   *     file, and the size is 0 or the file is to be read-only; with {@link
   *     Status#INSUFFICIENT_MEMORY} if the file system cannot reserve the space; with {@link
   *     Status#ACCESS_DENIED} or {@link Status#IO_ERROR} if the file cannot be used
   * @see Application#createSharedMemory(String, long, MemoryOptions)
   */
  public static SharedMemory createSharedMemory(String name, long bytes, MemoryOptions options) {
    return current().createSharedMemory(name, bytes, options);
  }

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
   * @see Application#createDoubles(String, long)
   */
  public static SharedDoubles createDoubles(@Nullable String name, long length) {
    return current().createDoubles(name, length);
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
   * @see Application#createFloats(String, long)
   */
  public static SharedFloats createFloats(@Nullable String name, long length) {
    return current().createFloats(name, length);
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
   * @see Application#createLongs(String, long)
   */
  public static SharedLongs createLongs(@Nullable String name, long length) {
    return current().createLongs(name, length);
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
   * @see Application#createInts(String, long)
   */
  public static SharedInts createInts(@Nullable String name, long length) {
    return current().createInts(name, length);
  }

  /**
   * Starts a {@link ProcessPool} with a worker JVM for each processor that this JVM may use. It
   * does not wait for them to start, and takes tasks at once.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children
   * @see Application#createPool()
   */
  public static ProcessPool createPool() {
    return current().createPool();
  }

  /**
   * Starts a {@link ProcessPool} of worker JVMs. It does not wait for them to start, and takes
   * tasks at once.
   *
   * @throws IllegalArgumentException if {@code workers} is less than 1
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children
   * @see Application#createPool(int)
   */
  public static ProcessPool createPool(int workers) {
    return current().createPool(workers);
  }

  /**
   * Starts a {@link ProcessPool} of worker JVMs with the given options. It does not wait for them
   * to start, and takes tasks at once. {@link ProcessPool#ready()} tells whether they could.
   *
   * @throws IllegalArgumentException if {@code workers} is less than 1, or the options send the
   *     workers' output both to a file and to a callback
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children; with {@link Status#NOT_SERIALIZABLE} if the initializer cannot
   *     be serialized
   * @see Application#createPool(int, PoolOptions)
   */
  public static ProcessPool createPool(int workers, PoolOptions options) {
    return current().createPool(workers, options);
  }

  /**
   * Starts a JVM for an {@link Actor}, and waits until it has made the object that lives there.
   *
   * @param factory runs in the new JVM, and again at each restart
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if the factory throws, or the JVM cannot start
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children; with {@link Status#NOT_SERIALIZABLE} if the factory cannot be
   *     serialized
   * @see Application#createActor(Task)
   */
  public static <T> Actor<T> createActor(Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    return current().createActor(factory);
  }

  /**
   * Starts a JVM for an {@link Actor} with the options of a pool of one worker, and waits until it
   * has made the object that lives there.
   *
   * @param factory runs in the new JVM after the initializer, and again at each restart
   * @throws InterruptedException if the thread is interrupted
   * @throws ExecutionException if the factory throws, or the JVM cannot start
   * @throws IllegalArgumentException if the options set {@code maxTasksPerWorker} or {@code
   *     idleTimeout}, which would lose the object
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if there would be too many participants
   *     or generations of children; with {@link Status#NOT_SERIALIZABLE} if the factory cannot be
   *     serialized
   * @see Application#createActor(PoolOptions, Task)
   */
  public static <T> Actor<T> createActor(PoolOptions options, Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    return current().createActor(options, factory);
  }

  private static Application current() {
    return provider().current();
  }

  static Provider provider() {
    Provider known = provider;
    return known != null ? known : load();
  }

  private static synchronized Provider load() {
    Provider known = provider;
    if (known == null) {
      Iterator<Provider> found =
          ServiceLoader.load(Provider.class, Ppl.class.getClassLoader()).iterator();
      if (!found.hasNext()) {
        throw new IllegalStateException(
            "ppl-api has no implementation; put dev.ppl:ppl-core on the same class or module path"
                + " (in a merged jar, keep its META-INF/services files)");
      }
      known = found.next();
      provider = known;
    }
    return known;
  }
}
