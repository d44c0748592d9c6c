package dev.ppl.examples;

import dev.ppl.Ppl;
import dev.ppl.Team;

/** Four JVMs each square their rank, and add the squares up. Prints 14. */
public class Squares {
  public static void main(String[] args) throws InterruptedException {
    if (Ppl.index() == 0) Ppl.spawn(3); // three more JVMs run this same main
    Team team = Ppl.joinTeam("squares", 4); // if one dies, the others throw instead of hanging
    long me = team.rank();
    long sum = team.allReduce(me * me, Team.Op.SUM);
    if (me == 0) System.out.println(sum);
  }
}
