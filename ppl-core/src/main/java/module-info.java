/** The implementation of PPL for Java. Requiring it gives a program {@code dev.ppl} too. */
@SuppressWarnings("module") // dev.ppl.cli is built after this module
module dev.ppl.core {
  requires transitive dev.ppl;
  requires dev.ppl.shm;
  requires java.logging;
  requires java.management;
  requires org.slf4j;
  requires static chronicle.bytes;
  requires static chronicle.core;
  requires static com.google.errorprone.annotations;
  requires static org.jspecify;

  exports dev.ppl.chronicle;
  exports dev.ppl.core.inspect to
      dev.ppl.cli;
  exports dev.ppl.core.tasks.logs to
      org.slf4j;

  provides dev.ppl.spi.Provider with
      dev.ppl.core.application.CoreProvider;
}
