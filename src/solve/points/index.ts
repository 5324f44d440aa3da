import type { Control } from '../../model/control.js';
import { MatchproofError } from '../../model/errors.js';
import { DEFAULT_LIMITS } from '../../model/limits.js';
import type { AllocateMatrix, DenseValues, PointValues, Problem, SparseValues } from '../../model/problem.js';
import { Meter } from '../sparse/meter.js';
import { scanAllPairs } from './scan.js';
import { PairsWithinLimit } from './within-limit.js';

/** Up to this many cells, the matrix is cheaper than any search for the allowed pairs. */
const SMALL_MATRIX_CELLS = 2 ** 16;
/** Past this share of allowed pairs, their lists take more memory than the matrix. */
const LARGEST_SPARSE_SHARE = 1 / 8;

/**
 * The values of a problem given as points: every cell, or only the pairs within its limit and the locked
 * ones. `allocate` answers for the memory of the matrix.
 */
export function valuesOfPoints(
  problem: Problem,
  control: Control,
  allocate: AllocateMatrix,
): DenseValues | SparseValues {
  const { values: points, limit, rows, cols } = problem;
  if (points.kind !== 'points') return points;
  const meter = new Meter(control);
  const cellCount = rows.count * cols.count;
  const matrixFits = cellCount <= DEFAULT_LIMITS.cells;
  if (limit !== undefined && cellCount > SMALL_MATRIX_CELLS) {
    const pairs = new PairsWithinLimit(problem, points, limit, meter);
    const most = Math.min(DEFAULT_LIMITS.edges, matrixFits ? LARGEST_SPARSE_SHARE * cellCount : Infinity);
    const share = pairs.estimateShare();
    // The sample can only prove a large share, and a refusal needs a wide margin.
    const isHopeless = share > LARGEST_SPARSE_SHARE && (matrixFits || share * cellCount > 4 * most);
    const sparse = isHopeless ? undefined : pairs.list(most);
    if (sparse) return sparse;
  }
  if (!matrixFits) throw tooLarge(problem);
  return fillMatrix(allocate(rows.count, cols.count), points, cols.count, meter);
}

function fillMatrix(matrix: DenseValues, points: PointValues, colCount: number, meter: Meter): DenseValues {
  scanAllPairs(points, meter, (row, firstCol, values) => matrix.cells.set(values, row * colCount + firstCol));
  return matrix;
}

function tooLarge({ rows, cols, limit }: Problem): MatchproofError {
  const pairs = `${rows.count} × ${cols.count} points`;
  return new MatchproofError(
    'too_large',
    limit === undefined
      ? `${pairs} make ${rows.count * cols.count} pairs, and the most is ${DEFAULT_LIMITS.cells}. Set a limit, so that only the pairs within it count.`
      : `Among ${pairs}, more than ${DEFAULT_LIMITS.edges} pairs are within the limit ${limit}. Tighten the limit, or split the problem.`,
  );
}
