import { MatchproofError } from '../../model/errors.js';
import { DEFAULT_LIMITS } from '../../model/limits.js';
import type { PairList } from '../../model/problem.js';
import type { Loads } from '../sparse/shore.js';
import type { Candidates } from './candidates.js';

/** The most cells that each row and each column may bring in at once. None is 0. */
export interface Quotas {
  rows: Int32Array;
  cols: Int32Array;
  total: number;
}

const SPARE_CANDIDATES = 3;
const CANDIDATES_PER_PAIR = 1.5;
/** Each chosen pair brings several candidates with it, and they are held as edges. */
const MOST_PAIRS = DEFAULT_LIMITS.edges / 4;

/** In proportion to the pairs that each vertex needs or has, as its greatest load may be far out of reach. */
export function quotasOf(
  { matrix, rowCount, colCount }: Candidates,
  pairs: PairList | undefined,
  factor: number,
): Quotas {
  const rows = sideQuotas(matrix.rows, pairs?.rows, colCount, factor);
  const cols = sideQuotas(matrix.cols, pairs?.cols, rowCount, factor);
  return { rows, cols, total: sumOf(rows) + sumOf(cols) };
}

function sideQuotas(
  { minLoad }: Loads,
  ends: Int32Array | undefined,
  most: number,
  factor: number,
): Int32Array {
  const held = new Int32Array(minLoad.length);
  for (const vertex of ends ?? []) held[vertex]++;
  const loads = held.map((load, vertex) => Math.max(load, minLoad[vertex]));
  if (sumOf(loads) > MOST_PAIRS) {
    throw new MatchproofError(
      'too_large',
      `These loads put ${sumOf(loads)} or more pairs of the matrix to use, and the most is ${MOST_PAIRS}. Lower the loads, or split the problem.`,
    );
  }
  return loads.map((load) =>
    Math.min(most, factor * (SPARE_CANDIDATES + CANDIDATES_PER_PAIR * Math.max(1, load))),
  );
}

function sumOf(numbers: Int32Array): number {
  return numbers.reduce((sum, number) => sum + number, 0);
}
