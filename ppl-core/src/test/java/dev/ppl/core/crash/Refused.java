package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.testing.Call;

/** Expects a failure of the victim's, and unlike an assertion lets its death through. */
final class Refused {
  private Refused() {}

  static void with(Status status, Call.Action call) throws Exception {
    try {
      call.run();
    } catch (PplException failure) {
      assertThat(failure.status()).isEqualTo(status);
      return;
    }
    throw new AssertionError("the call was not refused with " + status);
  }
}
