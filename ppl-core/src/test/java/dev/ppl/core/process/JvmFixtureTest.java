package dev.ppl.core.process;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a stage of its own. */
@EnabledOnOs(OS.LINUX)
abstract class JvmFixtureTest {
  @TempDir Path folder;
  JvmFixture fixture;

  @BeforeEach
  void buildStage() throws IOException {
    fixture = new JvmFixture(folder);
  }

  @AfterEach
  void clearStage() {
    fixture.close();
  }

  /** Forms the application that actors enter by the step {@code join play}. */
  Application play() {
    return fixture.open(ApplicationOptions.named("play"));
  }
}
