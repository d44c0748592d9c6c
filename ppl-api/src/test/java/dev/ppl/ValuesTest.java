package dev.ppl;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.OptionalInt;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;

class ValuesTest {
  @Test
  void aSignalledExitSurvivesSerializationWithOrWithoutAStatus() {
    Codec<SignalException> codec = Codec.serializable(SignalException.class);
    for (OptionalInt status : List.of(OptionalInt.of(137), OptionalInt.empty())) {
      Signal<Exit> signal = new Signal<>(7, new Exit(1, 42, Exit.Cause.KILLED, status));

      SignalException copy = codec.decode(codec.encode(new SignalException(signal)));

      assertThat(copy.signal()).isEqualTo(signal);
      assertThat(copy.status()).isEqualTo(Status.SIGNALLED);
    }
  }

  @Test
  void theTextCodecRefusesWhatItCouldNotRestore() {
    Codec<String> codec = Codec.utf8();
    assertThat(codec.decode(codec.encode("é😀"))).isEqualTo("é😀");
    assertThatIllegalArgumentException().isThrownBy(() -> codec.encode("\uD83D"));
    assertThatIllegalArgumentException().isThrownBy(() -> codec.decode(new byte[] {-1}));
  }

  @Test
  void theTextCodecKeepsARealReplacementCharacter() {
    String text = "a" + (char) 0xFFFD;
    assertThat(Codec.utf8().decode(Codec.utf8().encode(text))).isEqualTo(text);
  }

  @Test
  void theBinaryCodecsWriteBigEndianAndRefuseOtherLengths() {
    assertWrites(Codec.ints(), -2, "fffffffe");
    assertWrites(Codec.longs(), 258L, "0000000000000102");
    assertWrites(Codec.doubles(), -0.0, "8000000000000000");
    assertWrites(Codec.doubles(), Double.longBitsToDouble(-1), "7ff8000000000000");
    assertWrites(Codec.uuids(), new UUID(1, 2), "00000000000000010000000000000002");
  }

  private static <T> void assertWrites(Codec<T> codec, T value, String hex) {
    assertThat(codec.encode(value)).asHexString().isEqualToIgnoringCase(hex);
    assertThat(codec.decode(codec.encode(value))).isEqualTo(value);
    assertThatIllegalArgumentException().isThrownBy(() -> codec.decode(new byte[17]));
    assertThat(codec).isInstanceOf(Serializable.class);
  }

  @Test
  void decodingAnotherTypeNamesBoth() {
    byte[] number = Codec.serializable(Integer.class).encode(1);
    assertThatThrownBy(() -> Codec.serializable(String.class).decode(number))
        .isInstanceOf(PplException.class)
        .hasMessageContainingAll("java.lang.String", "java.lang.Integer");
  }

  @Test
  void aJobRunAsARunnableWrapsACheckedException() {
    IOException failure = new IOException("disk");
    Job job =
        () -> {
          throw failure;
        };
    assertThatThrownBy(job::run).isInstanceOf(CompletionException.class).hasCause(failure);
  }

  @Test
  void withoutTheImplementationTheErrorNamesTheMissingArtifact() {
    assertThatThrownBy(Ppl::index)
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("dev.ppl:ppl-core");
  }
}
