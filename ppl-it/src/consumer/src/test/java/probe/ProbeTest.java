package probe;

import dev.ppl.Ppl;

/** Surefire runs a plain class's test methods without any framework. */
public class ProbeTest {
  public void testSpawnAndPool() {
    Ppl.initialize();
    new Plugin().run();
  }
}
