// A start for the blossom engine from the best *fractional* pairing, in which a member may have two half partners
// (Derigs and Metz, "On the use of optimal fractional matchings for solving the (integer) matching problem", 1986).
// That is an assignment of the members to themselves. Its duals break no edge, and its pairs are tight paths and cycles.
import { NO_LOCKS, type Solution } from '../../core/instance.js';
import { type CompressedRows, EdgeList } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';
import { EdgeCosts } from '../../costs/stored.js';
import { bySmallestCover } from '../../reduce/largest-size.js';
import { withoutCommonPenalties } from '../../reduce/penalties.js';
import { solveNetwork } from '../network/index.js';
import type { Start } from './kernel.js';

const ofAnySize = withoutCommonPenalties(solveNetwork);
const ofLargestSize = bySmallestCover(ofAnySize);

export function fractionalStart(
  edges: CompressedRows,
  penalty: Float64Array,
  size: 'any' | 'maximum',
  space: Workspace,
): Start {
  const count = penalty.length;
  const side = { count, min: 0, max: 1, penalty };
  const costs = new EdgeCosts(bothWays(edges, space), count);
  const solve = size === 'any' ? ofAnySize : ofLargestSize;
  const found = solve({ rows: side, cols: side, costs, locked: NO_LOCKS, size }, space) as Solution;
  const duals = found.rowDuals.map((dual, member) => (dual + found.colDuals[member] + found.sizeDual) / 2);
  return { duals, mates: everyOtherPair(found, count) };
}

function bothWays({ rowStart, cols, values }: CompressedRows, space: Workspace): CompressedRows {
  const count = rowStart.length - 1;
  const arcs = new EdgeList(space);
  for (let a = 0; a < count; a++) {
    for (let edge = rowStart[a]; edge < rowStart[a + 1]; edge++) {
      arcs.add(a, cols[edge], values[edge]);
      arcs.add(cols[edge], a, values[edge]);
    }
  }
  return arcs.byRow(count, count);
}

/** Takes every other pair along each path and cycle, which leaves at most one of its members single. */
function everyOtherPair({ pairs }: Solution, count: number): Int32Array {
  const next = new Int32Array(count).fill(-1);
  const isFirst = new Uint8Array(count).fill(1);
  for (const [at, member] of pairs.rows.entries()) {
    next[member] = pairs.cols[at];
    isFirst[pairs.cols[at]] = 0;
  }
  const mates = new Int32Array(count).fill(-1);
  const isSingle = (member: number): boolean => member >= 0 && mates[member] < 0;
  const pairFrom = (first: number): void => {
    for (let a = first; isSingle(a) && isSingle(next[a]); a = next[next[a]]) {
      mates[a] = next[a];
      mates[next[a]] = a;
    }
  };
  for (let member = 0; member < count; member++) if (isFirst[member]) pairFrom(member);
  for (let member = 0; member < count; member++) pairFrom(member);
  return mates;
}
