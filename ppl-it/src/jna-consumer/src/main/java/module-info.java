open module orders {
  requires chronicle.bytes;
  requires chronicle.core;
  requires com.sun.jna;
  requires dev.ppl.core;
}
