package dev.ppl.core;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.ppl.core.wait.CallRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses LIBRARY =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.ppl");

  @Test
  void packagesFormNoCycle() {
    slices().matching("dev.ppl.(**)").should().beFreeOfCycles().check(LIBRARY);
  }

  /** The comment on {@link CallRecord} gives the shape. */
  @Test
  void whoeverBeginsACallHandlesItsErrors() {
    List<JavaMethod> beginners =
        LIBRARY.stream()
            .flatMap(type -> type.getMethods().stream())
            .filter(method -> !method.getRawReturnType().isEquivalentTo(CallRecord.class))
            .filter(
                method ->
                    method.getMethodCallsFromSelf().stream()
                        .anyMatch(
                            call ->
                                call.getName().startsWith("begin")
                                    && call.getTarget()
                                        .getRawReturnType()
                                        .isEquivalentTo(CallRecord.class)))
            .toList();
    assertThat(beginners).hasSizeGreaterThan(30);
    assertThat(beginners)
        .filteredOn(
            method ->
                method.getFieldAccesses().stream()
                    .noneMatch(access -> access.getName().equals("failed")))
        .isEmpty();
  }

  /** Over all modules and their tests, so that a search for a name finds one class. */
  @Test
  void topLevelClassNamesAreUnique() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of(".."))) {
      List<String> names =
          files
              .filter(
                  file ->
                      file.toString()
                          .replace('\\', '/')
                          .matches(".*/src/\\w+/java/dev/ppl/.*\\.java"))
              .map(file -> file.getFileName().toString())
              .filter(name -> !name.equals("package-info.java"))
              .toList();
      assertThat(names).contains("Ppl.java", "Region.java").doesNotHaveDuplicates();
    }
  }

  @Test
  void onlyItsLoaderAndTheSystemCallsKnowJna() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.ppl.shm.jna")
        .and()
        .doNotHaveFullyQualifiedName("dev.ppl.shm.Syscall")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("com.sun.jna..")
        .check(LIBRARY);
  }

  @Test
  void onlyItsOwnPackageKnowsChronicle() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.ppl.chronicle")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("net.openhft..", "dev.ppl.chronicle")
        .check(LIBRARY);
  }
}
