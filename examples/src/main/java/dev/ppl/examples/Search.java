package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.Event;
import dev.ppl.LongArray;
import dev.ppl.Ppl;
import dev.ppl.SignalException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;

/**
 * A search for the number that has a given SHA-256 digest. The range has no end: only the event,
 * which the finder triggers and everyone gets as a signal, stops the searchers.
 */
public final class Search {
  private static final long CALLED_OFF = 1; // tells this signal from that of a death

  private final MessageDigest sha256;

  private Search() throws NoSuchAlgorithmException {
    sha256 = MessageDigest.getInstance("SHA-256");
  }

  public static void main(String[] args) throws InterruptedException, NoSuchAlgorithmException {
    Options options = new Options(args);
    int secret = options.number("--secret", 5_000_000, 0, Integer.MAX_VALUE);
    int processes = options.processes();
    options.end();

    Search search = new Search();
    Event found = Ppl.createEvent("found");
    Barrier all = Ppl.createBarrier("all", processes);
    LongArray tries = Ppl.createLongs("tries", processes);
    int me = Ppl.index();
    if (me == 0) {
      Ppl.abnormalExit().enableSignal();
      Ppl.spawn(processes - 1);
    }
    found.enableSignal(CALLED_OFF);
    all.await(); // a trigger serves only those who have already asked

    byte[] wanted = search.digest(secret);
    long candidate = me;
    Object answer;
    try {
      for (; ; candidate += processes) {
        if (Arrays.equals(search.digest(candidate), wanted)) {
          found.trigger(candidate);
        }
        Ppl.checkSignals();
      }
    } catch (SignalException e) {
      if (e.signal().value() != CALLED_OFF) {
        throw e;
      }
      answer = e.signal().parameter();
    }
    tries.set(me, candidate / processes + 1);
    all.await();

    if (me == 0) {
      System.out.println("found " + answer);
      for (int index = 0; index < processes; index++) {
        Verdict.print("JVM %d was called off after %,d tries", index, tries.get(index));
      }
      Verdict.agrees(Long.valueOf(secret).equals(answer), "the secret");
    }
  }

  private byte[] digest(long number) {
    return sha256.digest(ByteBuffer.allocate(Long.BYTES).putLong(number).array());
  }
}
