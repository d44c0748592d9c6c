package dev.ppl.examples;

import dev.ppl.DoubleArray;
import dev.ppl.IntArray;
import dev.ppl.Ppl;
import dev.ppl.Team;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** NAS CG over shared arrays. */
public final class SharedCg extends CgSolver {
  /** The arrays that all ranks use. Serializing this sends handles, and none of the values. */
  public record Data(
      IntArray rowStart, IntArray columns, DoubleArray values, List<DoubleArray> vectors)
      implements Serializable {
    /** Creates the arrays, which last until the caller leaves the application. */
    public static Data create(CgMatrix matrix) {
      IntArray rowStart = Ppl.createInts(null, matrix.rowStart.length);
      IntArray columns = Ppl.createInts(null, matrix.columns.length);
      DoubleArray values = Ppl.createDoubles(null, matrix.values.length);
      rowStart.set(0, matrix.rowStart);
      columns.set(0, matrix.columns);
      values.set(0, matrix.values);
      List<DoubleArray> vectors =
          Stream.<DoubleArray>generate(() -> Ppl.createDoubles(null, rowStart.length() - 1))
              .limit(5)
              .toList();
      return new Data(rowStart, columns, values, vectors);
    }
  }

  private final IntArray rowStart;
  private final IntArray columns;
  private final DoubleArray values;
  private final DoubleArray x;
  private final DoubleArray z;
  private final DoubleArray p;
  private final DoubleArray q;
  private final DoubleArray r;

  /** Makes the solver of the rows from {@code from} up to {@code to}. */
  public SharedCg(NasCg problem, Data data, Ranks ranks, long from, long to) {
    super(problem, ranks, from, to);
    rowStart = data.rowStart;
    columns = data.columns;
    values = data.values;
    x = data.vectors.get(0);
    z = data.vectors.get(1);
    p = data.vectors.get(2);
    q = data.vectors.get(3);
    r = data.vectors.get(4);
  }

  /** Makes a team member's solver. Every member must call this; only rank 0 needs the matrix. */
  public static SharedCg on(Team team, NasCg problem, @Nullable CgMatrix matrix)
      throws InterruptedException {
    Data data = team.broadcast(0, matrix == null ? null : Data.create(matrix));
    Ranks ranks =
        new Ranks() {
          @Override
          public double sum(double own) throws InterruptedException {
            return team.allReduce(own, Team.Op.SUM);
          }

          @Override
          public void await() throws InterruptedException {
            team.await();
          }
        };
    return new SharedCg(problem, data, ranks, team.from(problem.order), team.to(problem.order));
  }

  @Override
  void setXToOnes() {
    for (int i = from; i < to; i++) {
      x.set(i, 1);
    }
  }

  @Override
  double start() {
    for (int i = from; i < to; i++) {
      z.set(i, 0);
      r.set(i, x.get(i));
      p.set(i, x.get(i));
    }
    return dot(r, r);
  }

  @Override
  double multiply() {
    for (int i = from; i < to; i++) {
      q.set(i, rowTimes(i, p));
    }
    return dot(p, q);
  }

  private double rowTimes(int row, DoubleArray vector) {
    double sum = 0;
    for (int k = rowStart.get(row), end = rowStart.get(row + 1); k < end; k++) {
      sum += values.get(k) * vector.get(columns.get(k));
    }
    return sum;
  }

  @Override
  double advance(double alpha) {
    for (int i = from; i < to; i++) {
      z.set(i, z.get(i) + alpha * p.get(i));
      r.set(i, r.get(i) - alpha * q.get(i));
    }
    return dot(r, r);
  }

  @Override
  void updateDirection(double beta) {
    for (int i = from; i < to; i++) {
      p.set(i, r.get(i) + beta * p.get(i));
    }
  }

  @Override
  double squaredResidual() {
    for (int i = from; i < to; i++) {
      r.set(i, x.get(i) - rowTimes(i, z));
    }
    return dot(r, r);
  }

  @Override
  double xDotZ() {
    return dot(x, z);
  }

  @Override
  double zDotZ() {
    return dot(z, z);
  }

  private double dot(DoubleArray left, DoubleArray right) {
    double sum = 0;
    for (int i = from; i < to; i++) {
      sum += left.get(i) * right.get(i);
    }
    return sum;
  }

  @Override
  void setXToZTimes(double factor) {
    for (int i = from; i < to; i++) {
      x.set(i, factor * z.get(i));
    }
  }
}
