import dev.ppl.Ppl;
import dev.ppl.ProcessPool;

/** Leaves every kind of a pool's spans in a trace, among them one that a death cuts short. */
public class TracedPool {
  public static void main(String[] args) throws Exception {
    try (ProcessPool pool = Ppl.createPool(2)) {
      pool.ready().get();
      pool.run(() -> Thread.sleep(100)).get(); // The other worker is idle meanwhile.
      pool.loop(0, 200).forEach(index -> Thread.sleep(1));
      pool.run(() -> Runtime.getRuntime().halt(9)).exceptionally(death -> null).get();
    }
  }
}
