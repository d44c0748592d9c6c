package dev.ppl.core.init;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class StaticInitializersTest {
  /** Their initializers follow a call of Headroom in their own module, or run only in the tool. */
  private static final List<String> UNLISTED =
      Stream.of(
              // Loading a back end and opening its first file.
              "shm.Futexes",
              "shm.LinuxFile",
              "shm.LinuxWatch",
              "shm.PortableMapping",
              "shm.Syscall",
              "shm.jna.JnaLoader",
              // The first message, and the first region that needs it.
              "shm.Log$Provider",
              "shm.Log$Slf4j",
              "shm.Region$Handles",
              // The inspector.
              "core.inspect.PoolScanner",
              "core.inspect.PoolScanner$1")
          .map(name -> "dev.ppl." + name)
          .toList();

  @Test
  @Tag("slow")
  void everyClassWithAStaticInitializerIsListedOnce() {
    List<String> listed = new ArrayList<>(StaticInitializers.classNames(-1));
    listed.removeIf(name -> name.startsWith("java."));
    listed.addAll(UNLISTED);

    assertThat(
            new ClassFileImporter()
                    .withImportOption(new ImportOption.DoNotIncludeTests())
                    .importPackages("dev.ppl")
                    .stream()
                    .filter(type -> type.getStaticInitializer().isPresent())
                    .map(JavaClass::getName))
        .containsExactlyInAnyOrderElementsOf(listed);
  }
}
