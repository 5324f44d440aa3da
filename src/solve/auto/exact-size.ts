// Exactly k pairs of a matrix. Each of the n seekers must take something, and n − k spare offers stand for
// staying unmatched. They are as cheap as the cheapest pair, so they are all taken, or tie with what is.
import type { Control } from '../../model/control.js';
import { solveDense } from '../dense/index.js';
import type { UnitSolution } from '../engine.js';
import { amountAt } from '../instance/bounds.js';
import type { Instance, Outcome } from '../instance/instance.js';
import { solveOnCheapPairs } from './cheap-pairs.js';
import { smallestCover, solveFilled } from './largest.js';
import { type Lineup, leastPenalty } from './lineup.js';
import { type Start, solutionOf, startOf } from './unit.js';
import { lineupMatrix } from './work-matrix.js';

/** Fills in the spare offers, and gives their price for a seeker of the least penalty. */
function priceSpares(
  cells: Float64Array,
  { seekers, offers }: Lineup,
  spares: number,
  control: Control,
): number {
  const rowsSeek = seekers.side === 'rows';
  const least = leastPenalty(seekers);
  const surcharges = new Float64Array(seekers.count).map((_, at) => amountAt(seekers.penalty, at) - least);
  const [height, width, stride] = rowsSeek
    ? [seekers.count, offers.count, offers.count + spares]
    : [offers.count, seekers.count, seekers.count];
  let cheapest = Infinity;
  for (let row = 0; row < height; row++) {
    if (row % 64 === 63) control.checkpoint();
    for (let col = 0; col < width; col++) {
      const cost = cells[row * stride + col] - surcharges[rowsSeek ? row : col];
      if (cost < cheapest) cheapest = cost;
    }
  }
  const price = cheapest < Infinity ? cheapest : 0;
  const prices = surcharges.map((surcharge) => price + surcharge);
  if (rowsSeek)
    for (let row = 0; row < height; row++) cells.fill(prices[row], row * stride + width, (row + 1) * stride);
  else for (let row = height; row < height + spares; row++) cells.set(prices, row * stride);
  return price;
}

/** Seats the seekers that a hint leaves unmatched on the spare offers, whose dual follows from its size dual. */
function seatOnSpares({ colOfRow, colDuals }: Start, offerCount: number, spareDual: number): void {
  colDuals.fill(Math.min(0, spareDual), offerCount);
  let spare = offerCount;
  for (let at = 0; at < colOfRow.length && spare < colDuals.length; at++)
    if (colOfRow[at] < 0) colOfRow[at] = spare++;
}

/** Unmatches the seekers on spare offers, and any pairs past `size`, which can only be ties with one. */
function dropSpares({ colOfRow }: UnitSolution, offerCount: number, size: number): void {
  let kept = 0;
  for (let at = 0; at < colOfRow.length; at++)
    if (colOfRow[at] >= offerCount || kept++ >= size) colOfRow[at] = -1;
}

function solveWithSpares(
  instance: Instance,
  lineup: Lineup,
  size: number,
  control: Control,
): Outcome | undefined {
  const { seekers, offers } = lineup;
  const spares = seekers.count - size;
  const costs = lineupMatrix(instance, lineup, spares, control);
  const price = priceSpares(costs.cells, lineup, spares, control);
  const leastPenalties = leastPenalty(seekers) + leastPenalty(offers);
  let start: Start | undefined;
  if (instance.start) {
    start = startOf(instance, instance.start, lineup, spares);
    seatOnSpares(start, offers.count, price - instance.start.sizeDual - leastPenalties);
  }
  const transposed = seekers.side === 'cols';
  const found = solveDense(
    { rowCount: seekers.count, colCount: offers.count + spares, costs, sign: 1, transposed, start },
    control,
  );
  if (found.status === 'infeasible') return undefined;
  dropSpares(found, offers.count, size);
  const marginal = price - found.colDuals.subarray(offers.count).reduce((a, b) => Math.max(a, b));
  const solution = solutionOf(
    instance,
    lineup,
    found,
    marginal - leastPenalty(seekers),
    leastPenalty(offers),
  );
  solution.sizeDual = marginal - leastPenalties;
  return solution;
}

/** For a matrix with unit loads and no minimums. */
export function solveExactSize(instance: Instance, lineup: Lineup, size: number, control: Control): Outcome {
  let outcome: Outcome | undefined;
  if (size < lineup.seekers.count)
    outcome = solveOnCheapPairs(instance, control) ?? solveWithSpares(instance, lineup, size, control);
  else if (size === lineup.seekers.count) outcome = solveFilled(instance, control);
  if (outcome?.status !== 'optimal')
    return { status: 'infeasible', ray: smallestCover(instance, control), work: {} };
  return { ...outcome, sizeProof: undefined };
}
