package probe;

import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.SpawnOptions;

/** Code that a host calls: it has no main of its own. */
public class Plugin implements Runnable {
  @Override
  public void run() {
    try {
      try {
        Ppl.spawn(1);
      } catch (PplException refused) {
        System.out.println(refused.status() + ": " + refused.getMessage());
      }
      Probe.run(SpawnOptions.defaults().mainClass(Probe.class).args("a b", ""), "a b", "");
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
