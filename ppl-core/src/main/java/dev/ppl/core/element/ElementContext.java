package dev.ppl.core.element;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Store;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.spi.Names;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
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
  private final Directory directory;
  private final DataFiles dataFiles;
  private final AtomicInteger tickets = new AtomicInteger();

  /** Makes the context of a participation. */
  public ElementContext(Roster roster, Store store, KindRegistry kinds) {
    this.roster = roster;
    this.store = store;
    this.kinds = kinds;
    directory = new Directory(roster, store, kinds);
    dataFiles = new DataFiles(roster.control(), store.lifecycle());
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

  /** Returns a handle on the element of a name, made from the initializer if there is none. */
  public AbstractElement create(@Nullable String name, ElementInitializer initializer) {
    if (name != null) {
      Names.check(initializer.kind().noun(), name);
    }
    return open(directory.create(this, name, initializer));
  }

  /** Returns a new handle on an element, and has recovery visit it when this participant goes. */
  public AbstractElement open(ElementKey key) {
    long users = (long) CellLayout.cell(key.id()) + CellLayout.USERS;
    long bit = CellLayout.userBit(roster.slot());
    if ((store.memory().getLongVolatile(users) & bit) == 0) {
      store.memory().getAndOrLong(users, bit);
    }
    return openForHousekeeping(key);
  }

  /** Returns a handle for housekeeping, through which this participant will hold nothing. */
  AbstractElement openForHousekeeping(ElementKey key) {
    return key.kind().open(this, key);
  }

  /** Returns a ticket that no other request has; see {@link RequestLayout}. */
  public long newTicket() {
    return RequestLayout.ticket(roster.index(), tickets.incrementAndGet());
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

  /** Returns whether the participation is open. */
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
