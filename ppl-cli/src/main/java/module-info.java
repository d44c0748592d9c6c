/** The {@code ppl} command. */
module dev.ppl.cli {
  requires com.fasterxml.jackson.databind;
  requires dev.ppl.core;
  requires info.picocli;
  requires static org.jspecify;

  opens dev.ppl.cli to
      info.picocli;
  opens dev.ppl.cli.report to
      com.fasterxml.jackson.databind;
}
