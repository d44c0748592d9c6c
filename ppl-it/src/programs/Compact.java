import dev.ppl.Ppl;

void main() throws Exception {
  if (Ppl.index() == 0) {
    IO.println("child " + Ppl.spawn(1).get(0).waitFor().cause());
  } else {
    IO.println(Sibling.greeting());
  }
}
