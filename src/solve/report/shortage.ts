import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { amountAt, verticesWhere } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import { dualsOf, type Instance, otherSide, type SideName } from '../instance/instance.js';
import { shrink } from './shrink.js';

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

/** Shrinking lists the pairs of the needy, which is not worth the memory past this many. */
const MOST_PAIRS_TO_SHRINK = 5_000_000;

/** Visits the pairs of `members`, each as the member's position in that list and the other end. */
function forEachPairOf(
  instance: Instance,
  side: SideName,
  members: number[],
  control: Control,
  visit: (position: number, other: number) => void,
): void {
  const positionOf = new Int32Array(instance[side].count).fill(-1);
  for (const [position, vertex] of members.entries()) positionOf[vertex] = position;
  forEachRow(
    instance,
    control,
    (row, count, { cols }) => {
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
  control: Control,
): Shortage & { pairs: number } {
  const { count, max } = instance[otherSide(side)];
  const degree = new Int32Array(count);
  forEachPairOf(instance, side, needy, control, (_, other) => degree[other]++);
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
function loneShortage(instance: Instance, control: Control): Shortage | undefined {
  const partners = { rows: new Int32Array(instance.rows.count), cols: new Int32Array(instance.cols.count) };
  forEachRow(instance, control, (row, count, { cols }) => {
    const rowIsOpen = +(amountAt(instance.rows.max, row) > 0);
    for (let entry = 0; entry < count; entry++) {
      partners.rows[row] += +(amountAt(instance.cols.max, cols[entry]) > 0);
      partners.cols[cols[entry]] += rowIsOpen;
    }
  });
  for (const side of ['rows', 'cols'] as const) {
    const lonely = partners[side].findIndex((count, vertex) => count < amountAt(instance[side].min, vertex));
    if (lonely >= 0) return measure(instance, side, [lonely], control);
  }
  return undefined;
}

function shrunk(instance: Instance, { side, needy }: Shortage, control: Control): Shortage {
  const partners = needy.map((): number[] => []);
  forEachPairOf(instance, side, needy, control, (position, other) => partners[position].push(other));
  const needs = needy.map((vertex) => amountAt(instance[side].min, vertex));
  const kept = shrink({ needs, partners, givers: instance[otherSide(side)] }, control);
  return measure(
    instance,
    side,
    kept.map((position) => needy[position]),
    control,
  );
}

/** A small shortage of an instance without locks, found from a ray whose size dual is 0. */
export function findShortage(instance: Instance, ray: Duals, control: Control): Shortage | undefined {
  const lone = loneShortage(instance, control);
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
    const found = measure(instance, side, needy, control);
    if (found.need > found.give)
      return found.pairs > MOST_PAIRS_TO_SHRINK ? found : shrunk(instance, found, control);
  }
  return undefined;
}
