package dev.ppl.core.element;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.NotificationBoard;
import dev.ppl.core.store.Store;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.spi.Names;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the element handles of one participation share. */
public final class ElementContext {
  /** Finds the descriptors, which are in packages above this one. */
  public interface KindRegistry {
    /** Returns the kind with a code. */
    ElementKind get(int code);
  }

  /** The open participations of this JVM, oldest first, in which handles are deserialized. */
  private static final List<ElementContext> OPEN = new CopyOnWriteArrayList<>();

  private final Roster roster;
  private final Store store;
  private final KindRegistry kinds;
  private final Map<Class<?>, Object> services = new ConcurrentHashMap<>();
  private final NotificationBoard board;
  private final Directory directory;
  private final DataFiles dataFiles;
  private final AtomicInteger tickets = new AtomicInteger();

  /** Makes the context of a participation. */
  public ElementContext(Roster roster, Store store, KindRegistry kinds) {
    this.roster = roster;
    this.store = store;
    this.kinds = kinds;
    board = new NotificationBoard(roster.control(), roster.slot());
    directory = new Directory(roster, store, kinds);
    dataFiles = new DataFiles(this);
  }

  /** Lets serialized handles resolve here. */
  public void register() {
    OPEN.add(this);
  }

  /** Undoes {@link #register}. */
  public void unregister() {
    OPEN.remove(this);
  }

  /** Adds something that all handles of a kind share within this participation. */
  public <T> void addService(Class<T> type, T service) {
    services.put(type, service);
  }

  /** Returns what {@link #addService} added. */
  public <T> T service(Class<T> type) {
    return type.cast(Objects.requireNonNull(services.get(type), type.getName()));
  }

  /** Returns something that handles share within this participation, made at its first use. */
  public <T> T service(Class<T> type, Supplier<T> factory) {
    return type.cast(services.computeIfAbsent(type, unused -> factory.get()));
  }

  KindRegistry kinds() {
    return kinds;
  }

  /** Returns this JVM's participation in an application, for a handle that is deserialized. */
  public static ElementContext of(long instance, String application) {
    for (ElementContext context : OPEN) {
      if (context.control().header().instance() == instance) {
        return context;
      }
    }
    throw new PplException(
        Status.NO_SUCH_APPLICATION,
        "a shared handle of application \""
            + application
            + "\" was read by a process that is not in it; shared handles do not leave their"
            + " application or their machine, so join it first or send a copy of the data");
  }

  /** Returns a handle on the element of a name, made by the initializer if there is none. */
  public AbstractElement create(@Nullable String name, ElementInitializer initializer) {
    CallRecord call = beginCall(null);
    try {
      return create(call, name, initializer);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Does the same as part of a longer call, whose subject a new element becomes. */
  public AbstractElement create(
      CallRecord call, @Nullable String name, ElementInitializer initializer) {
    if (name != null) {
      Names.check(initializer.kind().noun(), name);
    }
    return directory.create(call, this, name, initializer);
  }

  /** Returns the calling thread's record, ready for a call. */
  public CallRecord beginCall(CallRecord.@Nullable Subject subject) {
    return store.waits().calls().begin(subject);
  }

  /** Returns a new handle on an element, and has recovery visit it when this participant goes. */
  public AbstractElement open(ElementKey key) {
    markAsUser(CellLayout.cell(key.id()));
    return openForHousekeeping(key);
  }

  void markAsUser(int cell) {
    long users = (long) cell + CellLayout.USERS;
    long bit = CellLayout.userBit(roster.slot());
    if ((store.memory().getLongVolatile(users) & bit) == 0) {
      store.memory().getAndOrLong(users, bit);
    }
  }

  /** Notifies the subscribers to a key in every participant that uses a cell. */
  void notifyUsers(int cell, int key) {
    long users = store.memory().getLongVolatile((long) cell + CellLayout.USERS);
    long slots = store.memory().getLongVolatile(ControlLayout.SLOTS_USED);
    for (int slot = 0; slot < slots; slot++) {
      if ((users & CellLayout.userBit(slot)) != 0) {
        board.post(slot, key);
      }
    }
  }

  /** Returns a handle for housekeeping, through which this participant will hold nothing. */
  AbstractElement openForHousekeeping(ElementKey key) {
    return key.kind().open(this, key);
  }

  /** Returns a ticket that no other request has. Its request is cancelled if the call fails. */
  public long newTicket(CallRecord call) {
    long ticket;
    do {
      ticket = RequestLayout.ticket(roster.index(), tickets.incrementAndGet());
    } while (ticket == 0); // It stands for no request, and comes up when the counter wraps.
    call.cancelOnFailure(ticket);
    return ticket;
  }

  /** Returns the means to notify participants. */
  public NotificationBoard board() {
    return board;
  }

  /** Returns the roster. */
  public Roster roster() {
    return roster;
  }

  /** Returns the control file. */
  public ControlFile control() {
    return roster.control();
  }

  /** Returns the store. */
  public Store store() {
    return store;
  }

  /** Returns the participation's lifecycle. */
  public Lifecycle lifecycle() {
    return store.lifecycle();
  }

  /** Returns the directory of elements. */
  public Directory directory() {
    return directory;
  }

  /** Returns the elements' data files. */
  public DataFiles dataFiles() {
    return dataFiles;
  }
}
