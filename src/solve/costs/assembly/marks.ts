// Conditions. A point has a *mark* for each, and a pair is allowed if its marks are near each other, or if they are not.
import { greater, lesser } from '../../core/assembly/compare';
import { Floats, floats } from './memory';

export let markCount: i32 = 0;
/** For each condition, the most by which the marks may differ, or −1 where they must differ. */
let reaches = changetype<Floats>(0);

export function setConditions(count: i32, list: Floats): void {
  markCount = count;
  reaches = list;
}

export function areAllowed(own: Floats, other: Floats): bool {
  for (let at = 0; at < markCount; at++) {
    const distance = abs(own[at] - other[at]);
    if (reaches[at] < 0 ? distance == 0 : distance > reaches[at]) return false;
  }
  return true;
}

/** A node's range is the least and the greatest mark of each condition, side by side. */
export function mayBeAllowed(own: Floats, range: Floats): bool {
  for (let at = 0; at < markCount; at++) {
    const below = range[2 * at] - own[at];
    const above = own[at] - range[2 * at + 1];
    if (reaches[at] < 0 ? below == 0 && above == 0 : greater(below, above) > reaches[at]) return false;
  }
  return true;
}

/** Makes ranges that hold no mark yet. */
export function emptyRanges(count: i32): Floats {
  const ranges = floats(2 * markCount * count, Infinity);
  for (let at = 0; at < markCount * count; at++) ranges[2 * at + 1] = -Infinity;
  return ranges;
}

export function widen(range: Floats, marks: Floats): void {
  for (let at = 0; at < markCount; at++) {
    range[2 * at] = lesser(range[2 * at], marks[at]);
    range[2 * at + 1] = greater(range[2 * at + 1], marks[at]);
  }
}

/** Whether marks that span this much rule out most pairs. A tree then splits by them before it splits by place. */
export function isSelective(condition: i32, span: f64): bool {
  return reaches[condition] >= 0 && span > 4 * reaches[condition];
}
