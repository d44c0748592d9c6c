package dev.ppl.core.init;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.zone.SharedZone;
import dev.ppl.shm.Deletions;
import java.io.IOException;
import java.io.InputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each module of the library has been through ppl-build, whose own tests show what that does. */
class RewrittenClassesTest {
  @ParameterizedTest
  @ValueSource(classes = {Application.class, Deletions.class, SharedZone.class})
  void lambdasAreOrdinaryClasses(Class<?> type) throws IOException {
    assertThat(classFile(type)).contains("$$Lambda$0").doesNotContain("LambdaMetafactory");
  }

  @ParameterizedTest
  @ValueSource(classes = {Deletions.class, AbstractElement.class})
  void callsThatMaySuppressAnErrorAreGuarded(Class<?> type) throws IOException {
    assertThat(classFile(type)).contains("guarded$");
  }

  private static String classFile(Class<?> type) throws IOException {
    try (InputStream in = type.getResourceAsStream(type.getSimpleName() + ".class")) {
      return new String(in.readAllBytes(), ISO_8859_1);
    }
  }
}
