/** The contract of PPL for Java. Programs start at {@link dev.ppl.Ppl}. */
@SuppressWarnings("module") // dev.ppl.core is built after this module
module dev.ppl {
  requires static com.google.errorprone.annotations;
  requires static org.jspecify;

  exports dev.ppl;
  exports dev.ppl.spi to
      dev.ppl.core;

  uses dev.ppl.spi.Provider;
}
