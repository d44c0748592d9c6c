package dev.ppl.core.process;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class FullHeapTest extends JvmFixtureTest {
  private static final String[] SMALL_HEAP = {"-Xmx16m", "-XX:+UseSerialGC", "-XX:-UseTLAB"};

  @Test
  void anOrphanWhoseHeapWasFullAsItsParentDiedStillEnds() throws Exception {
    Process parent = start("a spawn ( b fill-heap room sleep ) sleep");
    long child = fixture.pid("b");
    awaitFullHeap();

    parent.destroyForcibly().waitFor();
    makeRoomAfterAWhile();

    fixture.awaitEnd(child);
  }

  @Test
  void aParentWhoseHeapWasFullAsItsChildDiedStillLearnsOfItsEnd() throws Exception {
    start("a spawn ( b sleep ) fill-heap room await-children say done");
    long child = fixture.ready("b");
    awaitFullHeap();

    JvmFixture.signal("KILL", child);
    fixture.awaitEnd(child);
    makeRoomAfterAWhile();

    fixture.awaitLine("a done");
  }

  private Process start(String script) throws IOException {
    List<String> command = fixture.java(SMALL_HEAP);
    command.addAll(List.of("-cp", JvmFixture.CLASS_PATH, ScriptedProgram.class.getName()));
    command.addAll(List.of(script.split(" ")));
    return fixture.start(new ProcessBuilder(command));
  }

  private void awaitFullHeap() throws InterruptedException {
    fixture.await("a full heap", () -> Files.exists(folder.resolve("full")));
  }

  /** The library's threads get time to run into the full heap; nothing shows that they have. */
  private void makeRoomAfterAWhile() throws Exception {
    Thread.sleep(500);
    fixture.cue("room");
  }
}
