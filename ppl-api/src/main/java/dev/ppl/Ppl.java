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
 * The entry point: joins or leaves an application, and offers a shortcut for each method of this
 * process's {@link Application}.
 *
 * <pre>{@code
 * try (ProcessPool pool = Ppl.createPool(4)) {
 *   DoubleArray roots = Ppl.createDoubles("roots", 1000);
 *   pool.loop(0, 1000).forEach(i -> roots.set(i, Math.sqrt(i)));
 * }
 * }</pre>
 *
 * <p>The first call joins the spawner's application, or forms a private one. A process that a
 * participant starts by other means is not drawn in.
 */
public final class Ppl {
  private static volatile @Nullable Provider provider;

  private Ppl() {}

  /** Joins the spawner's application, or forms a private one with the default options. */
  public static Application initialize() {
    return initialize(ApplicationOptions.defaults());
  }

  /**
   * Forms or joins the application that the static methods use. When several processes race for one
   * name, exactly one forms it. A spawned child joins its spawner's application, whatever {@code
   * formOnly} says; another name is a bad argument there.
   *
   * @throws PplException {@code APPLICATION_EXISTS}, {@code NO_SUCH_APPLICATION}, {@code
   *     INCOMPATIBLE_VERSION}, {@code ACCESS_DENIED} or {@code LIMIT_EXCEEDED}
   */
  public static Application initialize(ApplicationOptions options) {
    return provider().initialize(requireNonNull(options, "options"));
  }

  /** Opens a further participation, independent of the one that the static methods use. */
  public static Application open(ApplicationOptions options) {
    return provider().open(requireNonNull(options, "options"));
  }

  /**
   * Leaves the application, and leaves children running. Static calls are then {@code CLOSED} until
   * the next {@link #initialize()}.
   */
  public static void terminate() {
    provider().terminate();
  }

  /** Stops this participant's descendants, detached ones too, and leaves the application. */
  public static void terminateWithChildren() {
    provider().terminateWithChildren();
  }

  /**
   * Raises the calling thread's pending signals, for code that computes long without waiting.
   *
   * @throws SignalException for a signal that has no handler
   */
  public static void checkSignals() {
    provider().checkSignals();
  }

  /** See {@link Application#index()}. */
  public static int index() {
    return current().index();
  }

  /** See {@link Application#indexToPid(int)}. */
  public static long indexToPid(int index) {
    return current().indexToPid(index);
  }

  /** See {@link Application#pidToIndex(long)}. */
  public static int pidToIndex(long pid) {
    return current().pidToIndex(pid);
  }

  /** See {@link Application#participants()}. */
  public static List<Participant> participants() {
    return current().participants();
  }

  /** See {@link Application#uniqueName(String)}. */
  public static String uniqueName(String name) {
    return current().uniqueName(name);
  }

  /** See {@link Application#spawn(int)}. */
  public static List<Participant> spawn(int copies) throws InterruptedException {
    return current().spawn(copies);
  }

  /** See {@link Application#spawn(int, Class, String...)}. */
  public static List<Participant> spawn(int copies, Class<?> mainClass, String... args)
      throws InterruptedException {
    return current().spawn(copies, mainClass, args);
  }

  /** See {@link Application#spawn(int, SpawnOptions)}. */
  public static List<Participant> spawn(int copies, SpawnOptions options)
      throws InterruptedException {
    return current().spawn(copies, options);
  }

  /** See {@link Application#stop(int)}. */
  public static void stop(int index) throws InterruptedException {
    current().stop(index);
  }

  /** See {@link Application#normalExit()}. */
  public static EventSource<Exit> normalExit() {
    return current().normalExit();
  }

  /** See {@link Application#abnormalExit()}. */
  public static EventSource<Exit> abnormalExit() {
    return current().abnormalExit();
  }

  /** See {@link Application#joinTeam(String, int)}. */
  public static Team joinTeam(String name, int size) throws InterruptedException {
    return current().joinTeam(name, size);
  }

  /** See {@link Application#joinTeam(String, int, Duration)}. */
  public static Team joinTeam(String name, int size, Duration timeout)
      throws InterruptedException, TimeoutException {
    return current().joinTeam(name, size, timeout);
  }

  /** See {@link Application#createBarrier(String)}. */
  public static Barrier createBarrier(@Nullable String name) {
    return current().createBarrier(name);
  }

  /** See {@link Application#createBarrier(String, int)}. */
  public static Barrier createBarrier(@Nullable String name, int quorum) {
    return current().createBarrier(name, quorum);
  }

  /** See {@link Application#createEvent(String)}. */
  public static Event createEvent(@Nullable String name) {
    return current().createEvent(name);
  }

  /** See {@link Application#createSemaphore(String)}. */
  public static CountingSemaphore createSemaphore(@Nullable String name) {
    return current().createSemaphore(name);
  }

  /** See {@link Application#createSemaphore(String, int)}. */
  public static CountingSemaphore createSemaphore(@Nullable String name, int maximum) {
    return current().createSemaphore(name, maximum);
  }

  /** See {@link Application#createSemaphore(String, int, int)}. */
  public static CountingSemaphore createSemaphore(@Nullable String name, int maximum, int initial) {
    return current().createSemaphore(name, maximum, initial);
  }

  /** See {@link Application#createSpinLock(String)}. */
  public static SpinLock createSpinLock(@Nullable String name) {
    return current().createSpinLock(name);
  }

  /** See {@link Application#createMutex(String)}. */
  public static Mutex createMutex(@Nullable String name) {
    return current().createMutex(name);
  }

  /** See {@link Application#createReadWriteMutex(String)}. */
  public static ReadWriteMutex createReadWriteMutex(@Nullable String name) {
    return current().createReadWriteMutex(name);
  }

  /** See {@link Application#createMap(String, Codec, Codec)}. */
  public static <K, V> SharedMap<K, V> createMap(
      @Nullable String name, Codec<K> keys, Codec<V> values) {
    return current().createMap(name, keys, values);
  }

  /** See {@link Application#createGate(String, int, int, Gate.Mode)}. */
  public static Gate createGate(@Nullable String name, int posts, int waits, Gate.Mode mode) {
    return current().createGate(name, posts, waits, mode);
  }

  /** See {@link Application#createWorkQueue(String)}. */
  public static WorkQueue createWorkQueue(@Nullable String name) {
    return current().createWorkQueue(name);
  }

  /** See {@link Application#createMailbox(String, int)}. */
  public static Mailbox createMailbox(@Nullable String name, int capacityBytes) {
    return current().createMailbox(name, capacityBytes);
  }

  /** See {@link Application#createZone(String, ZoneOptions)}. */
  public static Zone createZone(@Nullable String name, ZoneOptions options) {
    return current().createZone(name, options);
  }

  /** See {@link Application#find(String, Class)}. */
  public static <E extends Element> Optional<E> find(String name, Class<E> kind) {
    return current().find(name, kind);
  }

  /** See {@link Application#element(long, Class)}. */
  public static <E extends Element> E element(long id, Class<E> kind) {
    return current().element(id, kind);
  }

  /** See {@link Application#createSharedMemory(String, long)}. */
  public static SharedMemory createSharedMemory(String name, long bytes) {
    return current().createSharedMemory(name, bytes);
  }

  /** See {@link Application#createSharedMemory(String, long, MemoryOptions)}. */
  public static SharedMemory createSharedMemory(String name, long bytes, MemoryOptions options) {
    return current().createSharedMemory(name, bytes, options);
  }

  /** See {@link Application#createDoubles}. */
  public static SharedDoubles createDoubles(@Nullable String name, long length) {
    return current().createDoubles(name, length);
  }

  /** See {@link Application#createFloats}. */
  public static SharedFloats createFloats(@Nullable String name, long length) {
    return current().createFloats(name, length);
  }

  /** See {@link Application#createLongs}. */
  public static SharedLongs createLongs(@Nullable String name, long length) {
    return current().createLongs(name, length);
  }

  /** See {@link Application#createInts}. */
  public static SharedInts createInts(@Nullable String name, long length) {
    return current().createInts(name, length);
  }

  /** See {@link Application#createPool()}. */
  public static ProcessPool createPool() {
    return current().createPool();
  }

  /** See {@link Application#createPool(int)}. */
  public static ProcessPool createPool(int workers) {
    return current().createPool(workers);
  }

  /** See {@link Application#createPool(int, PoolOptions)}. */
  public static ProcessPool createPool(int workers, PoolOptions options) {
    return current().createPool(workers, options);
  }

  /** See {@link Application#createActor(Task)}. */
  public static <T> Actor<T> createActor(Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    return current().createActor(factory);
  }

  /** See {@link Application#createActor(PoolOptions, Task)}. */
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
