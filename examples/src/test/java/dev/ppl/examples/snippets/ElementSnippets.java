package dev.ppl.examples.snippets;

import dev.ppl.Codec;
import dev.ppl.Gate;
import dev.ppl.LongArray;
import dev.ppl.Ppl;
import dev.ppl.SpinLock;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import java.util.concurrent.BlockingQueue;

/** The code of docs/elements.md. */
public final class ElementSnippets {
  private long visited;

  private ElementSnippets() {}

  public static void main(String[] args) throws InterruptedException {
    gate(1);
    lock(Ppl.createSpinLock("lock"), Ppl.createLongs("accounts", 2));
    new ElementSnippets().drain(Ppl.createWorkQueue("queue"));
    mailbox();
    zone();
  }

  private static void gate(int workers) throws InterruptedException {
    Gate ready = Ppl.createGate("ready", workers, workers, Gate.Mode.ONCE_EACH);
    ready.post(); // my border is written
    computeInterior();
    ready.await(); // and now so is everyone's
  }

  private static void lock(SpinLock lock, LongArray accounts) throws InterruptedException {
    lock.seize();
    try {
      if (lock.wasAbandoned()) {
        repair(accounts); // the last holder died, perhaps halfway
      }
      transfer(accounts);
    } finally {
      lock.release();
    }
    System.out.println("accounts " + accounts.get(0) + " " + accounts.get(1));
  }

  private void drain(WorkQueue queue) throws InterruptedException {
    queue.insert(10);
    queue.drain(
        depth -> {
          visit(depth);
          if (depth > 0) {
            queue.insert(depth - 1);
          }
        });
    System.out.println("visited " + visited);
  }

  private static void mailbox() throws InterruptedException {
    BlockingQueue<String> lines = Ppl.createMailbox("lines", 65_536).asQueue(Codec.utf8());
    lines.put("hello");
    String line = lines.take(); // in any participant
    System.out.println(line);
  }

  private static void zone() {
    Zone zone = Ppl.createZone("records", ZoneOptions.firstFit());
    long reference = zone.allocate(64);
    zone.block(reference).setLong(0, 42);
    long stored = zone.block(reference).getLong(0);
    zone.free(reference);
    System.out.println(stored + ", then " + zone.read().blocks() + " blocks");
  }

  private static void computeInterior() {
    System.out.println("interior");
  }

  private static void repair(LongArray accounts) {
    accounts.set(1, -accounts.get(0));
  }

  private static void transfer(LongArray accounts) {
    accounts.set(0, accounts.get(0) - 5);
    accounts.set(1, accounts.get(1) + 5);
  }

  private void visit(long depth) {
    visited += depth;
  }
}
