// Where all rows want the same few columns and cannot all have them, their cheapest cells make poor candidates.
// Column duals that take popularity out make better ones. They only choose where the rounds of pricing begin.
import { sumOf } from '../instance/bounds.js';
import type { Meter } from '../sparse/meter.js';
import type { Matrix } from './candidates.js';
import type { FlowProblem } from './types.js';

/** With fewer, chance moves a column's least cost by as much as lies between a row's best cells. */
const FEWEST_ROWS_PER_COLUMN = 8;
/** Of the columns' room. Below it, the popular columns may have room for all. */
const CROWDED_SHARE = 0.6;

const totalOf = (loads: Int32Array): number => sumOf(loads, loads.length);

function isCrowded({ rows, cols }: Matrix, size: FlowProblem['size']): boolean {
  const pairs = typeof size === 'number' ? size : totalOf(size === 'any' ? rows.minLoad : rows.maxLoad);
  const room = totalOf(cols.maxLoad);
  return pairs >= CROWDED_SHARE * room && totalOf(rows.maxLoad) <= room;
}

/** Each column's least cost, or undefined where that would not help. */
export function popularityDuals(
  matrix: Matrix,
  size: FlowProblem['size'],
  meter: Meter,
): Float64Array | undefined {
  const { rows, cols, cells, sign } = matrix;
  const colCount = cols.maxLoad.length;
  if (rows.maxLoad.length < FEWEST_ROWS_PER_COLUMN * colCount || !isCrowded(matrix, size)) return undefined;
  const least = new Float64Array(colCount).fill(Infinity);
  for (let base = 0; base < cells.length; base += colCount) {
    for (let col = 0; col < colCount; col++) {
      const cost = sign * cells[base + col];
      if (cost < least[col]) least[col] = cost;
    }
    meter.visit(colCount);
  }
  meter.count('matrixReads');
  return least;
}
