package dev.ppl.core.application;

import dev.ppl.Actor;
import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Barrier;
import dev.ppl.Codec;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.EventSource;
import dev.ppl.Exit;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.MemoryOptions;
import dev.ppl.Mutex;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.ReadWriteMutex;
import dev.ppl.SharedDoubles;
import dev.ppl.SharedFloats;
import dev.ppl.SharedInts;
import dev.ppl.SharedLongs;
import dev.ppl.SharedMap;
import dev.ppl.SharedMemory;
import dev.ppl.SpawnOptions;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.Team;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.barrier.SharedBarrier;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.event.SharedEvent;
import dev.ppl.core.gate.SharedGate;
import dev.ppl.core.init.StaticInitializers;
import dev.ppl.core.launch.Launch;
import dev.ppl.core.lock.SharedSpinLock;
import dev.ppl.core.mailbox.SharedMailbox;
import dev.ppl.core.map.MapKind;
import dev.ppl.core.mutex.MutexKind;
import dev.ppl.core.queue.SharedWorkQueue;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.rwlock.ReadWriteKind;
import dev.ppl.core.semaphore.SharedSemaphore;
import dev.ppl.core.store.Failures;
import dev.ppl.core.tasks.PoolHost;
import dev.ppl.core.tasks.Pools;
import dev.ppl.core.zone.SharedZone;
import dev.ppl.shm.Headroom;
import dev.ppl.shm.Platform;
import dev.ppl.spi.Names;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The user's side of one participation: it checks each call and passes it to the right part. */
public final class ApplicationImpl implements Application {
  final ParticipantRuntime runtime;

  private final Roster roster;
  private final ElementContext context;

  private ApplicationImpl(Roster roster) {
    this.roster = roster;
    try {
      runtime = new ParticipantRuntime(roster);
    } catch (IOException e) {
      ParticipantRuntime.closeAndUnmap(roster.control());
      throw Failures.of("watch the participants", roster.control().folder(), e);
    } catch (RuntimeException | Error e) {
      ParticipantRuntime.closeAndUnmap(roster.control());
      throw e;
    }
    context = runtime.context;
  }

  /** Forms or joins an application. */
  public static ApplicationImpl open(Platform platform, ApplicationOptions options) {
    Headroom.requireStack();
    StaticInitializers.run(StaticInitializers.ELEMENTS);
    return start(ControlFileOpener.open(platform, options));
  }

  /** Joins as the child for which a spawner has reserved an index. */
  static ApplicationImpl attach(Platform platform, Path control, int index) {
    StaticInitializers.run(StaticInitializers.ELEMENTS);
    return start(ControlFileOpener.attach(platform, control, index));
  }

  private static ApplicationImpl start(Roster roster) {
    ApplicationImpl application = new ApplicationImpl(roster);
    try {
      application.runtime.start();
      ExitHook.add(application.runtime);
    } catch (Error noThreadOrHeap) {
      application.close();
      throw noThreadOrHeap;
    }
    return application;
  }

  /** Returns what the element handles share. */
  public ElementContext context() {
    return context;
  }

  /** Recovers the dead now, without waiting for the watcher to notice them. */
  public void recoverDead() {
    runtime.recovery.recoverDead();
  }

  boolean isClosed() {
    return runtime.lifecycle.isClosed();
  }

  private void checkOpen() {
    runtime.lifecycle.checkOpen();
  }

  @Override
  public String name() {
    return roster.control().name();
  }

  @Override
  public boolean created() {
    return roster.index() == 0;
  }

  @Override
  public int index() {
    checkOpen();
    return roster.index();
  }

  @Override
  public long indexToPid(int index) {
    checkOpen();
    Member member = roster.find(index);
    if (member == null || member.pid() < 0) {
      throw noSuchParticipant("index " + index);
    }
    return member.pid();
  }

  @Override
  public int pidToIndex(long pid) {
    checkOpen();
    // One process may have several participations: this one goes first, then the oldest.
    if (pid == indexToPid(roster.index())) {
      return roster.index();
    }
    for (Member member : members()) {
      if (member.pid() == pid) {
        return member.index();
      }
    }
    throw noSuchParticipant("PID " + pid);
  }

  private PplException noSuchParticipant(String what) {
    return new PplException(
        Status.NO_SUCH_PARTICIPANT,
        "application \""
            + name()
            + "\" has no participant with "
            + what
            + "; it has departed or never joined, and participants() lists those there are");
  }

  private List<Member> members() {
    List<Member> members = roster.members();
    members.removeIf(member -> member.announced() || member.pid() < 0);
    // Not Comparator.comparingInt: on Java 25 an Error while its lambda is linked breaks it for
    // good.
    members.sort((one, other) -> Integer.compare(one.index(), other.index()));
    return members;
  }

  @Override
  public List<Participant> participants() {
    checkOpen();
    List<Participant> participants = new ArrayList<>();
    for (Member member : members()) {
      Participant participant = runtime.exits.handle(member.index());
      if (participant != null) {
        participants.add(participant);
      }
    }
    return List.copyOf(participants);
  }

  @Override
  public String uniqueName(String name) {
    checkOpen();
    return UniqueNames.of(Names.check("a unique", name), roster.control().header().instance());
  }

  @Override
  public List<Participant> spawn(int copies) throws InterruptedException {
    return spawn(copies, SpawnOptions.defaults());
  }

  @Override
  public List<Participant> spawn(int copies, Class<?> mainClass, String... args)
      throws InterruptedException {
    return spawn(copies, SpawnOptions.defaults().mainClass(mainClass).args(args));
  }

  @Override
  public List<Participant> spawn(int copies, SpawnOptions options) throws InterruptedException {
    Objects.requireNonNull(options, "options");
    Headroom.requireStack();
    runtime.spawner.check(copies);
    List<Participant> children =
        runtime.spawner.spawn(copies, Launch.prepare(options, Bootstrap.class));
    runtime.teams.onSpawned(children);
    return children;
  }

  @Override
  public void stop(int index) throws InterruptedException {
    runtime.stopper().stop(index);
  }

  @Override
  public EventSource<Exit> normalExit() {
    checkOpen();
    return runtime.exits.normal();
  }

  @Override
  public EventSource<Exit> abnormalExit() {
    checkOpen();
    return runtime.exits.abnormal();
  }

  @Override
  public Team joinTeam(String name, int size) throws InterruptedException {
    return runtime.teams.join(name, size);
  }

  @Override
  public Team joinTeam(String name, int size, Duration timeout)
      throws InterruptedException, TimeoutException {
    return runtime.teams.join(name, size, timeout);
  }

  @Override
  public Barrier createBarrier(@Nullable String name) {
    return createBarrier(name, 1);
  }

  @Override
  public Barrier createBarrier(@Nullable String name, int quorum) {
    return (Barrier) context.create(name, SharedBarrier.initializer(quorum));
  }

  @Override
  public Event createEvent(@Nullable String name) {
    return (Event) context.create(name, SharedEvent.initializer());
  }

  @Override
  public CountingSemaphore createSemaphore(@Nullable String name) {
    return createSemaphore(name, 1);
  }

  @Override
  public CountingSemaphore createSemaphore(@Nullable String name, int maximum) {
    return createSemaphore(name, maximum, maximum);
  }

  @Override
  public CountingSemaphore createSemaphore(@Nullable String name, int maximum, int initial) {
    return (CountingSemaphore) context.create(name, SharedSemaphore.initializer(maximum, initial));
  }

  @Override
  public SpinLock createSpinLock(@Nullable String name) {
    return (SpinLock) context.create(name, SharedSpinLock.initializer());
  }

  @Override
  public Mutex createMutex(@Nullable String name) {
    return (Mutex) context.create(name, MutexKind.initializer());
  }

  @Override
  public ReadWriteMutex createReadWriteMutex(@Nullable String name) {
    return (ReadWriteMutex) context.create(name, ReadWriteKind.initializer());
  }

  @Override
  public <K, V> SharedMap<K, V> createMap(@Nullable String name, Codec<K> keys, Codec<V> values) {
    return MapKind.create(context, name, keys, values);
  }

  @Override
  public Gate createGate(@Nullable String name, int posts, int waits, Gate.Mode mode) {
    return (Gate) context.create(name, SharedGate.initializer(posts, waits, mode));
  }

  @Override
  public WorkQueue createWorkQueue(@Nullable String name) {
    return (WorkQueue) context.create(name, SharedWorkQueue.initializer());
  }

  @Override
  public Mailbox createMailbox(@Nullable String name, int capacityBytes) {
    return (Mailbox) context.create(name, SharedMailbox.initializer(capacityBytes));
  }

  @Override
  public Zone createZone(@Nullable String name, ZoneOptions options) {
    return (Zone) context.create(name, SharedZone.initializer(options));
  }

  @Override
  public <E extends Element> Optional<E> find(String name, Class<E> kind) {
    Objects.requireNonNull(kind, "kind");
    ElementKey key = context.directory().find(Names.check("element", name), false);
    return key == null ? Optional.empty() : Optional.of(as(kind, key));
  }

  @Override
  public <E extends Element> E element(long id, Class<E> kind) {
    Objects.requireNonNull(kind, "kind");
    ElementKey key = context.directory().find(id);
    if (key == null || key.kind().isSection()) {
      throw new PplException(
          Status.NO_SUCH_ELEMENT,
          "application \""
              + name()
              + "\" has no element with id "
              + id
              + "; it was deleted, or the id is not from this application's Element.id()");
    }
    return as(kind, key);
  }

  private <E extends Element> E as(Class<E> kind, ElementKey key) {
    Element element = context.open(key).handle();
    if (!kind.isInstance(element)) {
      throw new PplException(
          Status.INCOMPATIBLE_ELEMENT,
          key.describe()
              + " is no "
              + kind.getSimpleName()
              + "; ask for its own kind or Element.class");
    }
    return kind.cast(element);
  }

  @Override
  public SharedMemory createSharedMemory(String name, long bytes) {
    return createSharedMemory(name, bytes, MemoryOptions.defaults());
  }

  @Override
  public SharedMemory createSharedMemory(String name, long bytes, MemoryOptions options) {
    return runtime.sections.open(name, bytes, options);
  }

  @Override
  public SharedDoubles createDoubles(@Nullable String name, long length) {
    return runtime.sections.openArray(name, length, Double.BYTES).asOwningDoubles();
  }

  @Override
  public SharedFloats createFloats(@Nullable String name, long length) {
    return runtime.sections.openArray(name, length, Float.BYTES).asOwningFloats();
  }

  @Override
  public SharedLongs createLongs(@Nullable String name, long length) {
    return runtime.sections.openArray(name, length, Long.BYTES).asOwningLongs();
  }

  @Override
  public SharedInts createInts(@Nullable String name, long length) {
    return runtime.sections.openArray(name, length, Integer.BYTES).asOwningInts();
  }

  @Override
  public ProcessPool createPool(int workers) {
    return createPool(workers, PoolOptions.defaults());
  }

  @Override
  public ProcessPool createPool(int workers, PoolOptions options) {
    checkOpen();
    return Pools.create(poolHost(), workers, options);
  }

  @Override
  public <T> Actor<T> createActor(PoolOptions options, Task<? extends T> factory)
      throws InterruptedException, ExecutionException {
    checkOpen();
    return Pools.createActor(poolHost(), options, factory);
  }

  private PoolHost poolHost() {
    return new PoolHost(
        this, runtime.spawner, runtime.roster, Bootstrap.class, Launch.callerLoader());
  }

  @Override
  public void close() {
    runtime.close();
  }

  @Override
  public String toString() {
    return "participant " + roster.index() + " of application \"" + name() + "\"";
  }
}
