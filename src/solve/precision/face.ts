// The *face* of an instance is the set of its optimal solutions. By complementary slackness any optimal duals describe
// it: a pair, a load, a count or a set whose dual price is not met stays at its bound, and all else is free.
//
// So an instance with large integers can be traded for one with small integers, the same rules and the same face. Take
// whole multiples of the constraints off the amounts until the duals are small, and cut each reduced cost down to
// `reach`. A step off the face then costs what it did, or at least `reach`. The next goal is solved on the face by
// adding it to these amounts, with a weight on them that no trade within the next goal outweighs.
import { dualsOf, type Instance, SIDES, type Side, type Solution } from '../core/instance.js';
import { surchargeOf } from '../core/quotas.js';
import { compress, findEdge } from '../core/rows.js';
import { type Charges, chargesOf } from './amounts.js';

export interface Face {
  charges: Charges;
  /** Turns the costs of some pairs of a row into the small ones, in place. */
  narrow(row: number, cols: Int32Array, costs: Float64Array, count: number): void;
}

/** What the duals of quotas or of sets add to a pair's reduced cost, once each has been through `part`. */
export type Surcharge<Found> = (
  instance: Instance,
  found: Found,
  part: (dual: number) => number,
) => ((row: number, col: number) => number) | undefined;

export const surchargeOfQuotas: Surcharge<Solution> = ({ quotas }, { quotaDuals }, part) =>
  surchargeOf(
    quotas,
    quotaDuals?.map((entry) => ({ ...entry, dual: part(entry.dual) })).filter(({ dual }) => dual !== 0),
  );

/** The whole number by which `amount` lies beyond ±`reach`. */
function excessOf(amount: number, reach: number): number {
  return Math.trunc(amount - Math.max(-reach, Math.min(reach, amount)));
}

function narrowedCharges(charges: Float64Array, areSteps: boolean, reach: number): Float64Array {
  const narrowed = charges.map((charge) => charge - excessOf(charge, reach));
  // A dual lies among the steps, so each break between them needs room for `reach` on both sides of it.
  for (let at = charges.length - 2; areSteps && at >= 0; at--)
    narrowed[at] = narrowed[at + 1] + Math.min(charges[at] - charges[at + 1], 2 * reach);
  return narrowed;
}

/** How much comes off each vertex's dual, so that it stands to the nearest charge as it did. */
function shiftsOf(
  { steps }: Side,
  duals: Float64Array,
  [charges, narrowed]: Charges,
  reach: number,
): Float64Array {
  return duals.map((dual, vertex) => {
    let at = steps || charges.length === 1 ? 0 : vertex;
    while (steps && at + 1 < charges.length && dual < (charges[at] + charges[at + 1]) / 2) at++;
    return charges[at] - narrowed[at] + excessOf(dual - charges[at], reach);
  });
}

/** Every amount of the instance must be an integer, and the solution optimal. */
export function faceOf<Found extends Solution>(
  instance: Instance,
  found: Found,
  reach: number,
  surcharge: Surcharge<Found>,
): Face {
  const { rows, cols, keep } = instance;
  const { rowDuals, colDuals, sizeDual } = found;
  const wide = chargesOf(instance);
  const charges = wide.map((list, at) => narrowedCharges(list, Boolean([rows, cols][at]?.steps), reach));
  const [rowShifts, colShifts] = SIDES.map((side, at) =>
    shiftsOf(instance[side], dualsOf(found, side), [wide[at], charges[at]], reach),
  );
  const fullSurcharge = surcharge(instance, found, (dual) => dual);
  const excessSurcharge = surcharge(instance, found, (dual) => excessOf(dual, reach));
  const kept = keep && compress(keep.pairs, rows.count, 0);
  const [[discount], [narrowedDiscount]] = [wide[2], charges[2]];
  return {
    charges,
    narrow(row, ends, costs, count) {
      const [dual, shift] = [rowDuals[row] + sizeDual, rowShifts[row] + Math.trunc(sizeDual)];
      for (let entry = 0; entry < count; entry++) {
        const col = ends[entry];
        const isKept = kept !== undefined && findEdge(kept, row, col) >= 0;
        const cost = isKept ? costs[entry] - discount : costs[entry];
        const reduced = cost - dual - colDuals[col] + (fullSurcharge?.(row, col) ?? 0);
        const shifted = cost - shift - colShifts[col] + (excessSurcharge?.(row, col) ?? 0);
        costs[entry] = shifted - excessOf(reduced, reach) + (isKept ? narrowedDiscount : 0);
      }
    },
  };
}
