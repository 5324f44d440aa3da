// Checks `same`, `different` and `within`, the rules on an attribute that both ends of a pair have.
import type { Condition } from '../../model/problem.js';
import { checkFields, type Handling, lookUp } from './handled.js';
import { show } from './untrusted.js';

const CONDITION: Handling<Condition> = {
  rule: 'checked',
  attribute: 'checked',
  rows: 'checked',
  cols: 'checked',
  most: 'checked',
};

/** Each rule asks for a difference that is at most `most`, or for one that is not. Under `same` that is 0. */
const IS_NEAR: Record<Condition['rule'], boolean> = { same: true, different: false, within: true };

export class Conditions {
  readonly isEmpty: boolean;
  private readonly list: (Condition & { isNear: boolean })[];

  constructor(conditions: Condition[] = []) {
    this.isEmpty = conditions.length === 0;
    this.list = conditions.map((condition) => {
      checkFields(condition, CONDITION, 'a condition');
      const most = condition.rule === 'within' ? condition.most : 0;
      return { ...condition, most, isNear: lookUp(IS_NEAR, condition.rule, 'condition') };
    });
  }

  /** Gives the first condition that a pair breaks. */
  brokenBy(row: number, col: number): Condition | undefined {
    for (let at = 0; at < this.list.length; at++) {
      const condition = this.list[at];
      if (Math.abs(condition.rows[row] - condition.cols[col]) <= condition.most !== condition.isNear)
        return condition;
    }
    return undefined;
  }

  /** Says why a pair is not allowed, as the end of a sentence about it. */
  faultOf(row: number, col: number): string | undefined {
    const broken = this.brokenBy(row, col);
    return broken && `is not allowed: it breaks ${broken.rule} on ${show(broken.attribute)}.`;
  }

  /**
   * Splits the rows and columns into classes, so that `same` allows no pair across two of them. It gives undefined if
   * there is no `same`.
   */
  classes(rowCount: number, colCount: number): { rows: number[]; cols: number[] }[] | undefined {
    const same = this.list.filter(({ rule }) => rule === 'same');
    if (same.length === 0) return undefined;
    const classes = new Map<string, { rows: number[]; cols: number[] }>();
    for (const [side, count] of [['rows', rowCount] as const, ['cols', colCount] as const]) {
      for (let vertex = 0; vertex < count; vertex++) {
        const key = same.map((condition) => condition[side][vertex]).join();
        const members = classes.get(key) ?? { rows: [], cols: [] };
        classes.set(key, members);
        members[side].push(vertex);
      }
    }
    return [...classes.values()].filter(({ rows, cols }) => rows.length > 0 && cols.length > 0);
  }
}
