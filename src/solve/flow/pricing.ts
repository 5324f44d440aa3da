import type { Meter } from '../sparse/meter.js';
import { roundingSlack } from '../sparse/network.js';
import type { Candidates } from './candidates.js';
import { Offers } from './offers.js';
import type { Quotas } from './quotas.js';
import type { FlowDuals } from './types.js';

export interface Pricing {
  duals: FlowDuals;
  /** What the cells are multiplied by: the problem's sign, or 0 for a ray. */
  weight: number;
  /** Whether cells with r ≥ 0 may come in too. */
  takesAny: boolean;
}

const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

/**
 * Reads the matrix once, and adds the cells of each row and each column that have the lowest reduced cost r.
 * It adds at least one if any cell outside the candidates has r < 0, beyond rounding.
 */
export function addCheapestCells(
  candidates: Candidates,
  pricing: Pricing,
  quotas: Quotas,
  meter: Meter,
): void {
  const { rowCount, colCount } = candidates;
  candidates.reserveOffers(quotas.total);
  const byRow = new Offers(quotas.rows, pricing.takesAny ? Infinity : 0);
  const byCol = new Offers(quotas.cols, pricing.takesAny ? Infinity : 0);
  // Scattered starts, so that ties go to different cells and a sorted matrix does not churn the heaps.
  const stride = coprimeStride(rowCount);
  for (let turn = 0, row = 0; turn < rowCount; turn++, row = (row + stride) % rowCount) {
    const middle = Math.floor(((row * GOLDEN_SECTION) % 1) * colCount);
    offerRun(candidates, pricing, byRow, byCol, row, middle, colCount);
    offerRun(candidates, pricing, byRow, byCol, row, 0, middle);
    meter.visit(colCount);
  }
  for (let row = 0; row < rowCount; row++) for (const col of byRow.partnersOf(row)) candidates.add(row, col);
  for (let col = 0; col < colCount; col++) for (const row of byCol.partnersOf(col)) candidates.add(row, col);
  meter.count('matrixReads');
}

function offerRun(
  candidates: Candidates,
  { duals, weight, takesAny }: Pricing,
  byRow: Offers,
  byCol: Offers,
  row: number,
  from: number,
  to: number,
): void {
  const { cells } = candidates.matrix;
  const { colDuals } = duals;
  const colGate = byCol.gate;
  const rowDual = duals.rowDuals[row] + duals.sizeDual;
  const base = row * candidates.colCount;
  let rowGate = byRow.gate[row];
  for (let col = from; col < to; col++) {
    const reduced = weight * cells[base + col] - colDuals[col] - rowDual;
    if (!(reduced < rowGate || reduced < colGate[col])) continue;
    if (!takesAny && -reduced <= roundingSlack(rowDual, colDuals[col])) continue;
    if (candidates.has(base + col)) continue;
    if (reduced < colGate[col]) byCol.add(col, row, reduced);
    if (reduced >= rowGate) continue;
    byRow.add(row, col, reduced);
    rowGate = byRow.gate[row];
  }
}

function coprimeStride(count: number): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let stride = Math.ceil(count * GOLDEN_SECTION);
  while (divisor(stride, count) > 1) stride++;
  return stride;
}
