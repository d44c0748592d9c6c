package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.CHAIN;
import static dev.ppl.core.element.CellLayout.ID;
import static dev.ppl.core.element.CellLayout.KIND_WORD;
import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.element.CellLayout.NAME;
import static dev.ppl.core.store.ControlLayout.DIRECTORY_LATCH;
import static dev.ppl.core.store.ControlLayout.ELEMENT_SERIAL;
import static dev.ppl.core.store.ControlLayout.HEAP_TOP;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Creates elements, and finds them by name or id. Sections have a namespace of their own. */
public final class Directory {
  /*
   * Invariant: a named cell is in its hash chain exactly while its id is positive.
   * Takes effect: creating and deleting when the id's sign is published.
   * Death: a cell with a negative id names its builder, whose recovery destroys it and its file.
   * Progress: blocking, on the directory's latch.
   */

  private final Roster roster;
  private final Store store;
  private final ElementContext.KindRegistry kinds;

  Directory(Roster roster, Store store, ElementContext.KindRegistry kinds) {
    this.kinds = kinds;
    this.roster = roster;
    this.store = store;
  }

  /** Returns the element of a name, made from the initializer if there is none. */
  AbstractElement create(
      CallRecord call,
      ElementContext context,
      @Nullable String name,
      ElementInitializer initializer) {
    ElementKind kind = initializer.kind();
    try (Transaction tx = store.begin(call, DIRECTORY_LATCH)) {
      ElementKey existing = name == null ? null : lookUp(tx, name, kind.isSection());
      if (existing != null && existing.kind().code() != kind.code()) {
        throw new PplException(
            Status.INCOMPATIBLE_ELEMENT,
            "cannot create a "
                + kind.noun()
                + " under the name of "
                + existing.describe()
                + "; all kinds share one namespace, so choose another name");
      }
      if (existing != null) {
        return context.open(existing);
      }
      ElementKey key = new ElementKey(allocate(tx, kind), kind, name, true);
      AbstractElement unfinished = context.openForHousekeeping(key);
      call.setSubject(unfinished);
      tx.commit();
      try {
        build(context, tx, key, initializer);
        // A new handle, since a handle may read its element's options once.
        return context.openForHousekeeping(key);
      } catch (RuntimeException failure) {
        tx.rollBack();
        tx.latch(CellLayout.cell(key.id()) + LATCH);
        unfinished.destroy(tx);
        throw failure;
      }
    }
  }

  private long allocate(Transaction tx, ElementKind kind) {
    int cell = store.heap().allocateCell(tx);
    long serial = CellLayout.FIRST_SERIAL + store.memory().getAndAddLong(ELEMENT_SERIAL, 1);
    long id = CellLayout.id(serial, cell);
    tx.set(cell + KIND_WORD, CellLayout.kindWord(kind, roster.index()));
    for (int word = 0; word < CellLayout.STATE_WORDS; word++) {
      tx.set(cell + CellLayout.STATE + word * Long.BYTES, 0);
    }
    tx.set(cell + ID, -id);
    store
        .memory()
        .setLongVolatile((long) cell + CellLayout.USERS, CellLayout.userBit(roster.slot()));
    return id;
  }

  private void build(
      ElementContext context, Transaction tx, ElementKey key, ElementInitializer initializer) {
    long id = key.id();
    int cell = CellLayout.cell(id);
    try {
      initializer.initialize(context, tx, cell, id);
    } catch (IOException e) {
      throw roster.control().failure("create " + key.describe(), e);
    }
    tx.commit();
    String name = key.name();
    if (name != null) {
      long hash = NameLayout.hash(name, key.kind().isSection());
      int bucket = store.layout().bucket(hash);
      NameLayout.write(store, tx, cell, name, hash);
      tx.set(cell + CHAIN, tx.get(bucket));
      tx.set(bucket, CellLayout.link(cell, hash));
    }
    tx.publish(cell + ID, -id, id);
    tx.commit();
  }

  /** Returns the element or section of a name, or null. */
  public @Nullable ElementKey find(String name, boolean section) {
    CallRecord call = store.waits().calls().begin(null);
    try (Transaction tx = store.begin(call, DIRECTORY_LATCH)) {
      return lookUp(tx, name, section);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Returns the element or section of an id, which may be any number, or null. */
  public @Nullable ElementKey find(long id) {
    store.lifecycle().checkOpen();
    int cell = CellLayout.cell(id);
    if (id < 0
        || !CellLayout.isId(id)
        || cell < store.layout().heapStart()
        || cell >= store.memory().getLongVolatile(HEAP_TOP)
        || store.memory().getLongVolatile((long) cell + ID) != id) {
      return null;
    }
    CallRecord call = store.waits().calls().begin(null);
    try (Transaction tx = store.begin(call, cell + LATCH)) {
      return tx.get(cell + ID) != id
          ? null
          : new ElementKey(id, kind(tx, cell), NameLayout.read(store.memory(), cell), false);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private @Nullable ElementKey lookUp(Transaction tx, String name, boolean section) {
    long hash = NameLayout.hash(name, section);
    long link = tx.get(store.layout().bucket(hash));
    for (; link != 0; link = tx.get(CellLayout.linked(link) + CHAIN)) {
      int cell = CellLayout.linked(link);
      if (link != CellLayout.link(cell, hash)) {
        continue;
      }
      ElementKind kind = kind(tx, cell);
      if (kind.isSection() == section && name.equals(NameLayout.read(store.memory(), cell))) {
        return new ElementKey(tx.get(cell + ID), kind, name, false);
      }
    }
    return null;
  }

  private ElementKind kind(Transaction tx, int cell) {
    return kinds.get(CellLayout.kindCode(tx.get(cell + KIND_WORD)));
  }

  /** Makes an element unfindable, under the directory's and its own latch. */
  void remove(Transaction tx, long id) {
    int cell = CellLayout.cell(id);
    unchain(tx, cell);
    tx.set(cell + KIND_WORD, CellLayout.kindWord(kind(tx, cell), roster.index()));
    tx.publish(cell + ID, id, -id);
    tx.commit();
  }

  /** Takes a cell out of its hash chain, if it has a name, as part of a step. */
  void unchain(Transaction tx, int cell) {
    if (tx.get(cell + NAME) != 0) {
      int word = store.layout().bucket(NameLayout.storedHash(store.memory(), cell));
      while (CellLayout.linked(tx.get(word)) != cell) {
        word = CellLayout.linked(tx.get(word)) + CHAIN;
      }
      tx.set(word, tx.get(cell + CHAIN));
    }
  }
}
