package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.LongArray;
import dev.ppl.Ppl;

/** Four JVMs each write one square to shared memory, and meet at a barrier. Prints 9. */
public class Squares {
  public static void main(String[] args) throws InterruptedException {
    LongArray squares = Ppl.createSharedMemory("squares", 4 * Long.BYTES).asLongs();
    Barrier done = Ppl.createBarrier("done", 4);
    int me = Ppl.index();
    if (me == 0) {
      Ppl.abnormalExit().enableSignal(); // if a child dies, our wait throws instead of hanging
      Ppl.spawn(3); // three more JVMs run this same main
    }
    squares.set(me, (long) me * me);
    done.await();
    if (me == 0) System.out.println(squares.get(3));
  }
}
