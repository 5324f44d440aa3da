// A small set of vertices that shows why the least loads cannot be met.

import {
  amountAt,
  type Duals,
  dualsOf,
  highestOf,
  type Instance,
  otherSide,
  positionsOf,
  type SideName,
  spread,
  sumOf,
  verticesWhere,
} from '../core/instance.js';
import { largestMatching } from '../core/matching.js';
import { starvedVertex } from '../core/rays.js';
import type { Workspace } from '../core/workspace.js';
import { isCloud } from '../costs/point-tree.js';

/** Vertices of one side whose minimum loads add up to more than the other side can give them. */
export interface Shortage {
  side: SideName;
  needy: number[];
  /** Every vertex that one of them may pair with. */
  givers: number[];
  /** The givers that are held back by their own load, and not by having too few pairs with `needy`. */
  exhausted: number[];
  need: number;
  give: number;
}

/** A shortage with more pairs than this is reported whole, as making it smaller would list them all. */
const MOST_PAIRS_TO_SHRINK = 5_000_000;

/** Visits the pairs of `members`, each as the member's position in that list and the other end. */
function forEachPairOf(
  instance: Instance,
  side: SideName,
  members: number[],
  space: Workspace,
  visit: (position: number, other: number) => void,
): void {
  const positionOf = positionsOf(members, instance[side].count);
  instance.costs.forEachRow(
    space,
    (row, { count, cols }) => {
      for (let entry = 0; entry < count; entry++) {
        const position = positionOf[side === 'rows' ? row : cols[entry]];
        if (position >= 0) visit(position, side === 'rows' ? cols[entry] : row);
      }
    },
    (row) => side === 'cols' || positionOf[row] >= 0,
  );
}

function measure(
  instance: Instance,
  side: SideName,
  needy: number[],
  space: Workspace,
): Shortage & { pairs: number } {
  const { count, max } = instance[otherSide(side)];
  const degree = new Int32Array(count);
  forEachPairOf(instance, side, needy, space, (_, other) => degree[other]++);
  const givers = verticesWhere(count, (vertex) => degree[vertex] > 0);
  return {
    side,
    needy,
    givers,
    exhausted: givers.filter((vertex) => amountAt(max, vertex) <= degree[vertex]),
    need: needy.reduce((sum, vertex) => sum + amountAt(instance[side].min, vertex), 0),
    give: givers.reduce((sum, vertex) => sum + Math.min(amountAt(max, vertex), degree[vertex]), 0),
    pairs: givers.reduce((sum, vertex) => sum + degree[vertex], 0),
  };
}

/** A vertex that cannot reach its minimum even with the other side to itself. */
function loneShortage(instance: Instance, space: Workspace): Shortage | undefined {
  const partners = { rows: new Int32Array(instance.rows.count), cols: new Int32Array(instance.cols.count) };
  instance.costs.forEachRow(space, (row, { count, cols }) => {
    const rowIsOpen = +(amountAt(instance.rows.max, row) > 0);
    for (let entry = 0; entry < count; entry++) {
      partners.rows[row] += +(amountAt(instance.cols.max, cols[entry]) > 0);
      partners.cols[cols[entry]] += rowIsOpen;
    }
  });
  const starved = starvedVertex(instance, (side) => partners[side]);
  return starved && measure(instance, starved.side, [starved.vertex], space);
}

/** The members who have the fewest partners come first, as they make the smallest shortages. */
function shrunk(instance: Instance, { side, needy }: Shortage, space: Workspace): Shortage {
  const partners = needy.map((): number[] => []);
  forEachPairOf(instance, side, needy, space, (position, other) => partners[position].push(other));
  const members = needy
    .map((vertex, at) => ({ vertex, need: amountAt(instance[side].min, vertex), partners: partners[at] }))
    .sort((a, b) => a.partners.length - b.partners.length);
  const { count, max } = instance[otherSide(side)];
  const room = spread(max, new Int32Array(count));
  const kept = withoutSpare(firstShortage(members, room, space), room).map(({ vertex }) => vertex);
  return measure(
    instance,
    side,
    kept.sort((a, b) => a - b),
    space,
  );
}

/** Hall's ray as it stands, for points whose pairs are too many to read. */
function shortageOfRay(instance: Instance, ray: Duals): Shortage {
  const side = highestOf(ray.rowDuals) > 0 ? 'rows' : 'cols';
  const [own, other] = [instance[side], instance[otherSide(side)]];
  const needy = verticesWhere(own.count, (vertex) => dualsOf(ray, side)[vertex] > 0);
  const givers = verticesWhere(other.count, (vertex) => dualsOf(ray, otherSide(side))[vertex] < 0);
  const need = needy.reduce((sum, vertex) => sum + amountAt(own.min, vertex), 0);
  const give = givers.reduce((sum, vertex) => sum + amountAt(other.max, vertex), 0);
  return { side, needy, givers, exhausted: givers, need, give };
}

/** A small shortage of an instance without locks, found from a ray whose size dual is 0. */
export function findShortage(instance: Instance, ray: Duals, space: Workspace): Shortage | undefined {
  if (isCloud(instance.costs)) return shortageOfRay(instance, ray);
  const lone = loneShortage(instance, space);
  if (lone) return lone;
  // The ray's own side may be nearly all the rows, where the few columns that it leaves out say the same.
  const suspects = (['rows', 'cols'] as const).flatMap((side) =>
    [1, 0].map((least) => {
      const { count, min } = instance[side];
      const duals = dualsOf(ray, side);
      return {
        side,
        needy: verticesWhere(count, (vertex) => duals[vertex] >= least && amountAt(min, vertex) > 0),
      };
    }),
  );
  for (const { side, needy } of suspects.sort((a, b) => a.needy.length - b.needy.length)) {
    if (needy.length === 0) continue;
    const found = measure(instance, side, needy, space);
    if (found.need > found.give)
      return found.pairs > MOST_PAIRS_TO_SHRINK ? found : shrunk(instance, found, space);
  }
  return undefined;
}

/** A vertex that needs pairs, and the vertices that it may have them with. */
interface Member {
  vertex: number;
  need: number;
  partners: number[];
}

/**
 * Bisects for the first member who cannot be served beside those before it, and gives all who compete with it.
 * With loads of 1 that conflict is minimal: drop any member from it and the rest fit.
 */
function firstShortage(members: Member[], colCap: Int32Array, space: Workspace): Member[] {
  const cols = Int32Array.from(members.flatMap(({ partners }) => partners));
  const rowStart = new Int32Array(members.length + 1);
  for (const [at, { partners }] of members.entries()) rowStart[at + 1] = rowStart[at] + partners.length;
  let [served, short, stuck] = [0, members.length + 1, members];
  let used: Uint8Array = new Uint8Array(cols.length);
  while (served + 1 < short) {
    const count = (served + short) >> 1;
    const rowCap = Int32Array.from(members, ({ need }, at) => (at < count ? need : 0));
    const found = largestMatching({ rowStart, cols, rowCap, colCap }, space, Infinity, used.slice());
    if (found.size === sumOf(rowCap)) [served, used] = [count, found.used];
    else [short, stuck] = [count, members.filter((_, at) => found.rowReached[at])];
  }
  return stuck;
}

/** Drops members, one at a time, as long as the rest stay short. */
function withoutSpare(members: Member[], room: Int32Array): Member[] {
  const degree = new Int32Array(room.length);
  let shortfall = 0;
  for (const { need, partners } of members) {
    shortfall += need;
    for (const giver of partners) if (++degree[giver] <= room[giver]) shortfall--;
  }
  return members.filter(({ need, partners }) => {
    const lost = partners.filter((giver) => degree[giver] <= room[giver]).length;
    if (shortfall - need + lost <= 0) return true;
    shortfall += lost - need;
    for (const giver of partners) degree[giver]--;
    return false;
  });
}
