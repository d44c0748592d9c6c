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

/** Gives each test a {@link JvmFixture} of its own. */
@EnabledOnOs(OS.LINUX)
abstract class JvmFixtureTest {
  @TempDir Path folder;
  JvmFixture fixture;

  @BeforeEach
  void createFixture() throws IOException {
    fixture = new JvmFixture(folder);
  }

  @AfterEach
  void closeFixture() {
    fixture.close();
  }

  /** Forms or joins the application that scripts enter by the step {@code join shared-app}. */
  Application openApplication() {
    return fixture.open(ApplicationOptions.named("shared-app"));
  }
}
