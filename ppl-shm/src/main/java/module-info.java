/** The operating system: mapped memory, sleep and wake, liveness. */
// The modules that it exports to are built later, and JNA's usual jar has only a module name.
@SuppressWarnings({"module", "requires-automatic"})
module dev.ppl.shm {
  requires static org.jspecify;
  requires com.sun.jna;
  requires java.logging;
  requires jdk.unsupported;
  requires org.slf4j;

  exports dev.ppl.shm to
      dev.ppl.core,
      dev.ppl.cli;

  uses org.slf4j.spi.SLF4JServiceProvider;
}
