// The part of a penalty that a whole side shares is a reward for each pair. It may as well be the leading side's, which
// leaves the other side's vertices no reason to bid.
import {
  amountAt,
  bySide,
  capDuals,
  dualsOf,
  type Engine,
  type Instance,
  isFilled,
  leadingSide,
  mapAmount,
  mostPairs,
  otherSide,
  SIDES,
  type Side,
  type SideName,
  type Solution,
} from '../core/instance.js';

function commonPart(side: Side): number {
  const { penalty } = side;
  if (isFilled(side)) return 0;
  if (typeof penalty === 'number') return penalty;
  let least = Infinity;
  for (const amount of penalty) if (amount < least) least = amount;
  return Math.max(0, least);
}

/**
 * How much of the moved penalty goes back into the duals. If the other side is full, none of it is charged, so it is
 * only as much as keeps each leader's dual within its penalty.
 */
function partNeeded(instance: Instance, lead: SideName, found: Solution, part: number): number {
  if (part <= 0 || found.pairs.rows.length < mostPairs(instance[otherSide(lead)])) return part;
  const { count, min, max, penalty } = instance[lead];
  const duals = dualsOf(found, lead);
  let needed = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    if (amountAt(min, vertex) < amountAt(max, vertex))
      needed = Math.max(needed, duals[vertex] - amountAt(penalty, vertex));
  }
  return Math.min(needed, part);
}

/** The instance's size must be `"any"`. */
export const withoutCommonPenalties =
  (engine: Engine): Engine =>
  (instance, space) => {
    const { start } = instance;
    const lead = leadingSide(instance);
    const moved = lead ? commonPart(instance[otherSide(lead)]) : 0;
    if (!lead || moved === 0) return engine(instance, space);
    const parts = bySide(lead, -moved, moved);
    const rest = { ...instance };
    for (const side of SIDES)
      rest[side] = {
        ...instance[side],
        penalty: mapAmount(instance[side].penalty, (at) => at - parts[side]),
      };
    rest.start = start && {
      pairs: start.pairs,
      rowDuals: start.rowDuals.map((dual) => dual - parts.rows),
      colDuals: start.colDuals.map((dual) => dual - parts.cols),
      sizeDual: start.sizeDual,
    };
    const found = engine(rest, space);
    if (found.status === 'infeasible') return found;

    const needed = partNeeded(instance, lead, found, moved);
    const shifts = bySide(lead, -needed, needed);
    for (const side of SIDES) {
      const duals = dualsOf(found, side);
      for (let vertex = 0; vertex < duals.length; vertex++) {
        // A dual at its penalty stays exactly there, as a huge load would multiply any rounding.
        const isAtPenalty = needed === moved && duals[vertex] === amountAt(rest[side].penalty, vertex);
        duals[vertex] = isAtPenalty ? amountAt(instance[side].penalty, vertex) : duals[vertex] + shifts[side];
      }
    }
    // The engine's duals were as large as what was moved, even if they are small now.
    if (!isFilled(instance[lead])) found.passing = moved;
    capDuals(found, instance);
    return found;
  };
