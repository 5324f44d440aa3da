import type { Hint } from '../sparse/attempts.js';
import type { Meter } from '../sparse/meter.js';
import { Candidates, type Matrix } from './candidates.js';
import type { Finding } from './outcome.js';
import { popularityDuals } from './popularity.js';
import { addCheapestCells } from './pricing.js';
import { quotasOf } from './quotas.js';
import { solveGraph } from './sizes.js';
import type { FlowDuals, FlowProblem } from './types.js';

const SMALL_MATRIX_CELLS = 4096;
const ROUNDS_PER_DOUBLING = 8;

/**
 * Solves a matrix on a few candidate cells, and adds the cells that break the proof until none does. A cell
 * with r ≥ 0 adds nothing to the bound, so the last proof holds for the whole matrix; the same goes for a ray.
 * The quotas keep growing, so the rounds are few even if every cell is needed in the end.
 */
export function solveMatrix(
  matrix: Matrix,
  size: FlowProblem['size'],
  start: Hint | undefined,
  meter: Meter,
): Finding {
  const { rows, cols, sign } = matrix;
  const candidates = new Candidates(matrix, meter);
  const isSmall = candidates.rowCount * candidates.colCount <= SMALL_MATRIX_CELLS;
  if (isSmall) addAll(candidates);
  else addFirst(candidates, size, start, meter);
  for (let round = 0, hint = start; ; round++) {
    const before = candidates.count;
    const found = solveGraph({ rows, cols, edges: candidates.edges() }, size, hint, meter);
    if (isSmall) return found;
    const pairs = found.status === 'optimal' ? found.pairs : undefined;
    const quotas = quotasOf(candidates, pairs, 2 ** Math.floor(round / ROUNDS_PER_DOUBLING));
    const ray = found.status === 'optimal' ? found.sizeProof : found.ray;
    if (ray && canBeBroken(ray))
      addCheapestCells(candidates, { duals: ray, weight: 0, takesAny: false }, quotas, meter);
    if (found.status === 'optimal') {
      addCheapestCells(candidates, { duals: found.duals, weight: sign, takesAny: false }, quotas, meter);
      hint = { pairs: found.pairs, ...found.duals };
    }
    if (candidates.count === before) return found;
  }
}

function addAll(candidates: Candidates): void {
  for (let row = 0; row < candidates.rowCount; row++) {
    for (let col = 0; col < candidates.colCount; col++) candidates.add(row, col);
  }
}

/**
 * The cheapest cells may all lie in a few popular rows and columns. Scattered cells make a solution likely all
 * the same, and its duals tell what popularity is worth. The diagonal is there for a constant matrix.
 */
function addFirst(
  candidates: Candidates,
  size: FlowProblem['size'],
  start: Hint | undefined,
  meter: Meter,
): void {
  const { rowCount, colCount, matrix } = candidates;
  const quotas = quotasOf(candidates, undefined, 1);
  const known = (duals: Float64Array | undefined, count: number): Float64Array =>
    duals?.map((dual) => (Number.isFinite(dual) ? dual : 0)) ?? new Float64Array(count);
  const duals = {
    rowDuals: known(start?.rowDuals, rowCount),
    colDuals: known(start?.colDuals ?? popularityDuals(matrix, size, meter), colCount),
    sizeDual: 0,
  };
  addCheapestCells(candidates, { duals, weight: matrix.sign, takesAny: true }, quotas, meter);
  let state = 1;
  const scattered = (count: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    meter.visit(1);
    return Math.floor((state / 2 ** 32) * count);
  };
  quotas.rows.forEach((quota, row) => {
    for (let left = quota; left > 0; left--) candidates.add(row, scattered(colCount));
  });
  quotas.cols.forEach((quota, col) => {
    for (let left = quota; left > 0; left--) candidates.add(scattered(rowCount), col);
  });
  for (let index = 0; index < Math.min(rowCount, colCount); index++) candidates.add(index, index);
  start?.pairs.rows.forEach((row, index) => {
    candidates.add(row, start.pairs.cols[index]);
  });
}

/** A cell breaks a ray only if its three duals have a positive sum. */
function canBeBroken({ rowDuals, colDuals, sizeDual }: FlowDuals): boolean {
  const highest = (duals: Float64Array): number => duals.reduce((a, b) => Math.max(a, b), -Infinity);
  return highest(rowDuals) + highest(colDuals) + sizeDual > 0;
}
