// Finds the offline optimum of a session with capacities, from the offline solver's largest matchings.
//
// As weights sit on vertices, the optimum is the sum, over each step up from one weight to the next, of that
// step times the largest matching into the vertices that are at least so heavy. The smallest covers of those
// matchings are nested. So each arrival has a level up to which it is in the cover, each vertex has one above
// which it is, and all levels can be found together by bisection: one matching for each bit.
//
// An arrival with several slots may still use an edge only once, so a cover may also hold edges: those from
// an arrival to a vertex of a higher level, for the levels between the two.
import type { Control } from '../../model/control.js';
import type { RunTable } from '../../model/session-run.js';
import { type CappedGraph, largestMatching } from '../../solve/core/matching.js';
import type { Pattern } from '../../solve/core/rows.js';
import { Workspace } from '../../solve/core/workspace.js';
import { fromMillionths } from '../money.js';
import type { HindsightBound } from './price-bound.js';

type Capacities = Extract<RunTable['offline'], { kind: 'capacities' }>;

interface Levels {
  arrivals: Int32Array;
  vertices: Int32Array;
}

/** An arrival's dual is the weight of its level. A vertex's is what its own weight has above that of its level. */
export function matchingBound(table: RunTable, offline: Capacities, control: Control): HindsightBound {
  const { capacities } = offline;
  const weights = offline.weights.map((weight, vertex) => (capacities[vertex] > 0 ? weight : 0));
  const weightOfLevel = Float64Array.from(new Set([0, ...weights])).sort();
  const levelOfWeight = new Map(Array.from(weightOfLevel, (weight, level) => [weight, level]));
  const ownLevels = Int32Array.from(weights, (weight) => levelOfWeight.get(weight) ?? 0);
  const levels = findLevels(table, Int32Array.from(capacities), ownLevels, control);

  let optimum = 0n;
  timesPaid(table, levels, weightOfLevel.length).forEach((times, level) => {
    optimum += BigInt(times) * BigInt(weightOfLevel[level]);
  });
  const prices = weights.map((weight, vertex) => {
    const dual = weight - weightOfLevel[levels.vertices[vertex]];
    optimum += BigInt(dual) * BigInt(capacities[vertex]);
    return capacities[vertex] === 0 ? 1 : priceOf(dual, weight);
  });
  return { bound: fromMillionths(optimum), prices };
}

/** How often the duals of the arrivals and of the edges hold each level's weight. */
function timesPaid(
  { slots, arrivalStart, vertices }: RunTable,
  levels: Levels,
  levelCount: number,
): Float64Array {
  const times = new Float64Array(levelCount);
  levels.arrivals.forEach((level, arrival) => {
    times[level] += slots[arrival];
    for (let entry = arrivalStart[arrival]; entry < arrivalStart[arrival + 1]; entry++) {
      const vertexLevel = levels.vertices[vertices[entry]];
      if (vertexLevel <= level) continue;
      times[vertexLevel]++;
      times[level]--;
    }
  });
  return times;
}

/** The price is rounded up, since a price that is too low would be multiplied by the number of arrivals. */
function priceOf(dual: number, weight: number): number {
  if (dual === 0) return 0;
  const price = dual / weight;
  return weight * (1 - price) > weight - dual ? Math.min(1, price + Number.EPSILON) : price;
}

function findLevels(table: RunTable, colCap: Int32Array, ownLevels: Int32Array, control: Control): Levels {
  const arrivalCount = table.slots.length;
  control.reserve(16 * table.vertices.length + 64 * (arrivalCount + colCap.length));
  const levels = { arrivals: new Int32Array(arrivalCount), vertices: new Int32Array(colCap.length) };
  const room = { rowStart: new Int32Array(arrivalCount + 1), cols: new Int32Array(table.vertices.length) };
  const topLevel = ownLevels.reduce((top, level) => Math.max(top, level), 0);
  for (let bit = 2 ** (31 - Math.clz32(topLevel)); bit >= 1; bit /= 2) {
    // The level that each vertex has so far, if it is heavy enough to rise by this bit.
    const contested = levels.vertices.map((level, vertex) => (ownLevels[vertex] >= level + bit ? level : -1));
    const graph = graphWithinLevels(table, colCap, levels, contested, room);
    const { rowReached, colReached } = largestMatching(graph, new Workspace(control));
    for (const [arrival, reached] of rowReached.entries()) if (!reached) levels.arrivals[arrival] += bit;
    for (const [vertex, reached] of colReached.entries())
      if (!reached && contested[vertex] >= 0) levels.vertices[vertex] += bit;
  }
  return levels;
}

/**
 * Writes into `room` the edges whose ends have the same level. Every other edge is covered already. An edge that is
 * itself in the cover is in every largest matching, so it uses capacity at both its ends.
 */
function graphWithinLevels(
  { slots, arrivalStart, vertices }: RunTable,
  capacities: Int32Array,
  levels: Levels,
  contested: Int32Array,
  { rowStart, cols }: Pattern,
): CappedGraph {
  const [rowCap, colCap] = [new Int32Array(slots), capacities.slice()];
  let count = 0;
  levels.arrivals.forEach((level, arrival) => {
    for (let entry = arrivalStart[arrival]; entry < arrivalStart[arrival + 1]; entry++) {
      const vertex = vertices[entry];
      if (contested[vertex] === level) cols[count++] = vertex;
      else if (levels.vertices[vertex] > level) {
        rowCap[arrival]--;
        colCap[vertex]--;
      }
    }
    rowStart[arrival + 1] = count;
  });
  return { rowStart, cols: cols.subarray(0, count), rowCap, colCap };
}
