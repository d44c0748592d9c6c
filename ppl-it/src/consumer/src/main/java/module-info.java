module consumer {
  requires dev.ppl.core;
}
