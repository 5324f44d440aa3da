// A vertex with no minimum gains nothing from a dual above its penalty. It has no pairs then, so lowering the dual
// only leaves its unused pairs more slack.
import type { Duals } from '../../model/answer.js';
import { type Amount, amountAt, type Bounds } from './bounds.js';
import type { Instance } from './instance.js';

function capSide(duals: number[], { count, min }: Bounds, ceiling: Amount): void {
  for (let vertex = 0; vertex < count; vertex++) {
    if (amountAt(min, vertex) === 0) duals[vertex] = Math.min(duals[vertex], amountAt(ceiling, vertex));
  }
}

export function capDuals({ rowDuals, colDuals }: Duals, { rows, cols }: Instance): void {
  capSide(rowDuals, rows, rows.penalty);
  capSide(colDuals, cols, cols.penalty);
}

export function capRay({ rowDuals, colDuals }: Duals, { rows, cols }: Instance): void {
  capSide(rowDuals, rows, 0);
  capSide(colDuals, cols, 0);
}
