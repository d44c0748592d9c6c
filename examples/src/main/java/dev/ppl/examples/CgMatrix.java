package dev.ppl.examples;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The matrix of NAS CG, in compressed sparse rows. The benchmark defines it as a sum of outer
 * products of random sparse vectors, with geometrically falling weights, plus a constant on the
 * diagonal.
 */
public final class CgMatrix {
  private static final double CONDITION = 0.1;
  private static final long SEED = 314_159_265;
  private static final long MULTIPLIER = 1_220_703_125; // 5^13
  private static final long MODULUS_MASK = (1L << 46) - 1;

  /** A sparse vector and a factor, which together are what one outer product adds to one row. */
  private record Term(Map<Integer, Double> vector, double factor) {}

  /** Where each row begins in the other two arrays, and where the last ends. */
  final int[] rowStart;

  final int[] columns;
  final double[] values;

  private long random = SEED;

  /** Generates the matrix of a problem class. */
  public CgMatrix(NasCg problem) {
    List<List<Term>> rows = terms(problem);
    rowStart = new int[problem.order + 1];
    IntStream.Builder allColumns = IntStream.builder();
    DoubleStream.Builder allValues = DoubleStream.builder();
    double[] dense = new double[problem.order];
    BitSet used = new BitSet();
    for (int row = 0; row < problem.order; row++) {
      dense[row] = CONDITION - problem.shift;
      for (Term term : rows.get(row)) {
        term.vector.forEach(
            (column, value) -> {
              dense[column] += term.factor * value;
              used.set(column);
            });
      }
      for (int column = used.nextSetBit(0); column >= 0; column = used.nextSetBit(column + 1)) {
        allColumns.add(column);
        allValues.add(dense[column]);
        dense[column] = 0;
      }
      rowStart[row + 1] = rowStart[row] + used.cardinality();
      used.clear();
    }
    columns = allColumns.build().toArray();
    values = allValues.build().toArray();
  }

  private List<List<Term>> terms(NasCg problem) {
    List<List<Term>> rows =
        Stream.<List<Term>>generate(ArrayList::new).limit(problem.order).toList();
    nextRandom(); // The benchmark discards the first number.
    int span = 2 * Integer.highestOneBit(problem.order - 1);
    double decay = Math.pow(CONDITION, 1.0 / problem.order);
    double weight = 1;
    for (int own = 0; own < problem.order; own++) {
      Map<Integer, Double> vector = new HashMap<>();
      while (vector.size() < problem.entries) {
        double value = nextRandom();
        int position = (int) (span * nextRandom());
        if (position < problem.order) {
          vector.putIfAbsent(position, value);
        }
      }
      vector.put(own, 0.5);
      for (Map.Entry<Integer, Double> entry : vector.entrySet()) {
        rows.get(entry.getKey()).add(new Term(vector, weight * entry.getValue()));
      }
      weight *= decay;
    }
    return rows;
  }

  private double nextRandom() {
    random = (random * MULTIPLIER) & MODULUS_MASK;
    return (double) random * 0x1p-46;
  }
}
