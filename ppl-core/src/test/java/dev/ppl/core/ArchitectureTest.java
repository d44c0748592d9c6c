package dev.ppl.core;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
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

  @Test
  void onlyTheSystemLayerKnowsJna() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.ppl.shm")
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

  @Test
  void poolsStandOnThePublicApi() {
    classes()
        .that()
        .resideInAPackage("dev.ppl.core.tasks..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "dev.ppl",
            "dev.ppl.core.tasks..",
            "dev.ppl.core.trace",
            "dev.ppl.shm",
            "java..",
            "org.jspecify..",
            "com.google.errorprone..",
            "")
        .check(LIBRARY);
  }
}
