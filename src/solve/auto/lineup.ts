import { type Amount, amountAt, amountFrom, type Bounds, sumOf, verticesWhere } from '../instance/bounds.js';
import { type Instance, otherSide, type SideName } from '../instance/instance.js';

/** The vertices of one side that are in play, numbered without gaps. */
export interface Roster {
  side: SideName;
  count: number;
  /** Absent where all are in play. */
  members?: number[];
  /** How many of them must be matched. */
  required: number;
  min: Amount;
  penalty: Amount;
}

/** An instance with unit loads as the unit engines see it: each seeker takes an offer, or pays to skip. */
export interface Lineup {
  seekers: Roster;
  offers: Roster;
}

export const memberAt = ({ members }: Roster, position: number): number =>
  members ? members[position] : position;

/** For each vertex of a side of `count`, its position in the roster, or −1. */
export function positionsIn(roster: Roster, count: number): Int32Array {
  const positions = new Int32Array(count).fill(-1);
  for (let position = 0; position < roster.count; position++)
    positions[memberAt(roster, position)] = position;
  return positions;
}

function rosterOf(side: SideName, bounds: Bounds): Roster {
  const required = sumOf(bounds.min, bounds.count);
  const members =
    bounds.max === 1 ? undefined : verticesWhere(bounds.count, (at) => amountAt(bounds.max, at) > 0);
  const count = members ? members.length : bounds.count;
  const among = (amount: Amount): Amount =>
    members && typeof amount !== 'number'
      ? amountFrom(count, (position) => amount[members[position]])
      : amount;
  const allRequired = required === count;
  return {
    side,
    count,
    members,
    required,
    min: allRequired ? 1 : among(bounds.min),
    penalty: allRequired ? 0 : among(bounds.penalty),
  };
}

/** An engine cannot insist on an offer, unless the seekers are sure to take them all. */
const canSeek = (seekers: Roster, offers: Roster): boolean =>
  offers.required === 0 || seekers.required >= offers.count;

/**
 * Lets the smaller side seek where it can: searches are short while offers are left over, and a large
 * penalty on the offers is then really charged, so that its rounding is small beside the total.
 */
export function lineUp(instance: Instance): Lineup | undefined {
  const rows = rosterOf('rows', instance.rows);
  const cols = rosterOf('cols', instance.cols);
  const onlyColPenaltiesVary = typeof rows.penalty === 'number' && typeof cols.penalty !== 'number';
  const preferCols = rows.count === cols.count ? onlyColPenaltiesVary : cols.count < rows.count;
  if (canSeek(cols, rows) && (preferCols || !canSeek(rows, cols))) return { seekers: cols, offers: rows };
  return canSeek(rows, cols) ? { seekers: rows, offers: cols } : undefined;
}

export const lineUpWith = (instance: Instance, seeking: SideName): Lineup => ({
  seekers: rosterOf(seeking, instance[seeking]),
  offers: rosterOf(otherSide(seeking), instance[otherSide(seeking)]),
});

export function leastPenalty({ penalty }: Roster): number {
  if (typeof penalty === 'number') return penalty;
  let least = penalty[0] ?? 0;
  for (const amount of penalty) if (amount < least) least = amount;
  return least;
}
