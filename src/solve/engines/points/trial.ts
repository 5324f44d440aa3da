// Whether points are better solved in trees than written down. Trees win by far on most large clouds, and lose
// where many pairs tie or nearly do, which only a solve shows. So a sample is solved first.

import { UNCONTROLLED } from '../../../model/control.js';
import { DEFAULT_LIMITS } from '../../../model/limits.js';
import { hasFlowRules, type Instance, NO_LOCKS, type Side } from '../../core/instance.js';
import { allowedShare } from '../../core/sample.js';
import { Workspace } from '../../core/workspace.js';
import { type Cloud, isCloud } from '../../costs/point-tree.js';
import { PointCosts } from '../../costs/points.js';
import { canCopyRows } from '../../reduce/copies.js';
import { solvePoints } from './index.js';
import { lineOf } from './line.js';

/** With fewer cells than a square of this side, a matrix is quicker than trees. */
const LEAST_SIDE = 1500;
/** Trees win sooner where the matrix is slow to make, as under haversine, or slow to solve, as on a line. */
const LEAST_EASY_SIDE = 500;
/** Trees are not tried in more dimensions than this, as a box then rules out too few points. */
const MOST_DIMENSIONS = 6;
/** If each point has fewer allowed pairs than this, a list of the pairs is quicker than trees. */
const LEAST_PAIRS_A_POINT = 16;
const [SAMPLE_STEP, LEAST_SAMPLE] = [16, 256];
/** A point of the sample may take this effort, times the root of the side: a larger matrix is worth more to avoid. */
const PATIENCE = 130;

class TooSlow extends Error {}

const hasUnitLoads = ({ max }: Side): boolean =>
  typeof max === 'number' ? max <= 1 : max.every((load) => load <= 1);

export function suitsTrees(instance: Instance): boolean {
  const { rows, cols, costs, size } = instance;
  const side = (2 * rows.count * cols.count) / (rows.count + cols.count);
  if (side < LEAST_EASY_SIDE || !isCloud(costs) || hasFlowRules(instance)) return false;
  // The points engine cannot take a given size.
  if (typeof size === 'number' || !hasUnitLoads(cols) || !(hasUnitLoads(rows) || canCopyRows(instance)))
    return false;
  const { points, dearest, conditions } = costs.geometry;
  const pairsAPoint =
    dearest === Infinity && conditions.length === 0 ? Infinity : (allowedShare(costs) * side) / 2;
  if (pairsAPoint < LEAST_PAIRS_A_POINT) return false;
  if (costs.mostPairs > DEFAULT_LIMITS.cells) return true;
  if (points.metric === 'haversine' || lineOf(costs.geometry)) return true;
  return (
    costs.mostPairs >= LEAST_SIDE ** 2 && points.dimension <= MOST_DIMENSIONS && isQuickOnSample(costs, side)
  );
}

function isQuickOnSample({ geometry, rowCount, colCount }: Cloud, side: number): boolean {
  const step = Math.min(SAMPLE_STEP, side / LEAST_SAMPLE);
  const [rows, cols] = [rowCount, colCount].map((count) =>
    Array.from({ length: count / step }, (_, at) => Math.floor(at * step)),
  );
  const costs = new PointCosts(geometry.points, geometry.sign, Infinity).among(rows, cols);
  const sideOf = (count: number, other: number): Side => ({
    count,
    min: +(count <= other),
    max: 1,
    penalty: 0,
  });
  const sides = { rows: sideOf(rows.length, cols.length), cols: sideOf(cols.length, rows.length) };
  const allowance = (PATIENCE * (rowCount * colCount) ** 0.75) / step;
  const space: Workspace = new Workspace({
    ...UNCONTROLLED,
    checkpoint() {
      if (space.visits > allowance) throw new TooSlow();
    },
  });
  try {
    solvePoints({ ...sides, costs, locked: NO_LOCKS, size: 'any' }, space);
    return true;
  } catch (error) {
    if (error instanceof TooSlow) return false;
    throw error;
  }
}
