package dev.ppl.core.testing;

import java.util.Collections;
import java.util.stream.Stream;
import junit.framework.Test;
import junit.framework.TestCase;
import junit.framework.TestSuite;

/** Helps to run Guava's collection suites, which are written for JUnit 3. */
public final class GuavaSuites {
  private GuavaSuites() {}

  /** Returns the cases of a suite and of all the suites in it. */
  public static Stream<TestCase> cases(Test test) {
    return test instanceof TestSuite suite
        ? Collections.list(suite.tests()).stream().flatMap(GuavaSuites::cases)
        : Stream.of((TestCase) test);
  }
}
