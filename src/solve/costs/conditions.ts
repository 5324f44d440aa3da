// `same`, `different` and `within`. They are tested pair by pair, so no list or matrix of bans is ever made.
import type { Condition } from '../../model/problem.js';
import type { SideName } from '../core/vertices.js';

export function meets({ rule, rows, cols, most }: Condition, row: number, col: number): boolean {
  return Math.abs(rows[row] - cols[col]) <= most !== (rule === 'different');
}

/** The conditions on some rows and columns, without those that all their pairs meet. */
export function conditionsAmong(conditions: Condition[], rows: number[], cols: number[]): Condition[] {
  return conditions.flatMap((condition) => {
    const among = { ...condition, rows: new Float64Array(rows.length), cols: new Float64Array(cols.length) };
    let [low, high] = [Infinity, -Infinity];
    for (const [side, members] of [['rows', rows] as const, ['cols', cols] as const]) {
      for (let at = 0; at < members.length; at++) {
        among[side][at] = condition[side][members[at]];
        low = Math.min(low, among[side][at]);
        high = Math.max(high, among[side][at]);
      }
    }
    return condition.rule !== 'different' && high - low <= condition.most ? [] : [among];
  });
}

/** The vertices in classes, so that `same` allows no pair across two of them. There are none without `same`. */
export function classesOf(conditions: Condition[]): Record<SideName, number[]>[] {
  const same = conditions.filter(({ rule }) => rule === 'same');
  const classes = new Map<string | number, Record<SideName, number[]>>();
  for (const side of ['rows', 'cols'] as const) {
    for (let vertex = 0; vertex < (same[0]?.[side].length ?? 0); vertex++) {
      const key =
        same.length === 1 ? same[0][side][vertex] : same.map((condition) => condition[side][vertex]).join();
      const members = classes.get(key) ?? { rows: [], cols: [] };
      if (members.rows.length + members.cols.length === 0) classes.set(key, members);
      members[side].push(vertex);
    }
  }
  return [...classes.values()];
}
