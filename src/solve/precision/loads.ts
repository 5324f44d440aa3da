// The gap counts a dual's rounding once for each unit of load that it could have been wrong about. A greatest load of
// 1e9, written for "no limit", so turns the last bit into a gap. These moves are of that size, and to the safe side.
import {
  amountAt,
  dualsOf,
  type Instance,
  loadsOf,
  SIDES,
  type Side,
  type Solution,
  sizeOf,
  stepOf,
} from '../core/instance.js';
import { largestSize } from './amounts.js';
import { magnitudesOf } from './magnitudes.js';

/** Loads up to this multiply rounding by too little to matter. */
const HARMLESS_LOAD = 2 ** 10;
/** A reduced cost is rounded by less than these shares of the largest dual, and of each of its own duals. */
const ROUNDING = 2 ** -49;

const OWN_ROUNDING = 2 ** -51;
/** A pair's three duals may each add this share of what is paid to the gap, which leaves most of the tolerance. */
const SPARE_GAP = 1e-10;

const largestLoad = ({ max }: Side): number => (typeof max === 'number' ? max : largestSize(max));

export function roundDualsSafely(instance: Instance, found: Solution): void {
  const { rows, cols, pairLoad = 1, size } = instance;
  const [mostOfRows, mostOfCols] = [largestLoad(rows), largestLoad(cols)];
  if (Math.max(mostOfRows, mostOfCols) <= HARMLESS_LOAD) return;
  const lists = [
    found.rowDuals,
    found.colDuals,
    [found.sizeDual],
    found.quotaDuals?.map(({ dual }) => dual) ?? [],
  ];
  const areWhole = lists.every((duals) => duals.every((dual) => Number.isSafeInteger(dual)));
  // A pair that could be used far more often than it is must not be below 0. Lower duals lift it.
  const mayRepeat = Math.min(pairLoad, mostOfRows, mostOfCols) > HARMLESS_LOAD;
  const rounding = ROUNDING * Math.max(...lists.map((duals) => largestSize(duals)));
  const affordable = (): number => (SPARE_GAP * magnitudesOf(instance, found).paid) / (1 + sizeOf(found));
  const margin = mayRepeat && !areWhole ? Math.min(rounding, affordable()) : 0;
  // A dual that is far larger than the others has a rounding of its own, which the shared margin may not cover.
  const lowered = (dual: number): number =>
    margin > 0 ? dual - margin - OWN_ROUNDING * Math.abs(dual) : dual;
  if (size !== 'any') found.sizeDual = lowered(found.sizeDual);
  for (const name of SIDES) {
    const side = instance[name];
    const duals = dualsOf(found, name);
    const loads = loadsOf(found.pairs[name], side.count, found.counts);
    for (let vertex = 0; vertex < side.count; vertex++) {
      const load = loads[vertex];
      let dual = lowered(duals[vertex]);
      if (load > amountAt(side.min, vertex)) dual = Math.min(dual, stepOf(side, vertex, load - 1));
      if (amountAt(side.max, vertex) - load > HARMLESS_LOAD)
        dual = Math.max(dual, stepOf(side, vertex, load));
      duals[vertex] = dual;
    }
  }
}
