import type { Condition } from '../../model/problem.js';
import type { Workspace } from '../core/workspace.js';
import { conditionsAmong, meets } from './conditions.js';
import { type Costs, CostView, type Row } from './costs.js';
import type { Geometry } from './geometry.js';
import { isCloud } from './point-tree.js';
import { listedIfFew } from './points.js';

/** The pairs that meet every condition. */
export function meeting(conditions: Condition[] | undefined, costs: Costs): Costs {
  return conditions?.length ? new ConditionedCosts(costs, conditions) : costs;
}

class ConditionedCosts extends CostView {
  private readonly own: Condition[];

  constructor(base: Costs, conditions: Condition[]) {
    super(base);
    this.own = conditions;
  }

  override get conditions(): Condition[] {
    return this.own;
  }

  override get geometry(): Geometry | undefined {
    const { geometry } = this.base;
    return geometry && { ...geometry, conditions: this.own };
  }

  readRow(row: number): Row {
    const pairs = this.base.readRow(row);
    const { cols, costs } = pairs;
    for (const condition of this.own) {
      let kept = 0;
      for (let entry = 0; entry < pairs.count; entry++) {
        cols[kept] = cols[entry];
        costs[kept] = costs[entry];
        kept += +meets(condition, row, cols[entry]);
      }
      pairs.count = kept;
    }
    return pairs;
  }

  costOf(row: number, col: number): number {
    return this.own.every((condition) => meets(condition, row, col))
      ? this.base.costOf(row, col)
      : Number.NaN;
  }

  override stored(space: Workspace): Costs {
    return (isCloud(this) && listedIfFew(this, space)) || super.stored(space);
  }

  override within(dearest: number): Costs {
    return this.over(this.base.within(dearest));
  }

  override among(rows: number[], cols: number[]): Costs {
    return meeting(conditionsAmong(this.own, rows, cols), this.base.among(rows, cols));
  }

  protected over(base: Costs): Costs {
    return new ConditionedCosts(base, this.own);
  }
}
