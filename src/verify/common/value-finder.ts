import type { PointValues, Problem } from '../../model/problem.js';
import { metricOf } from './metrics.js';

type ValueAt = (row: number, col: number) => number;

/** Finds the first place from `start` up to `end` where a rising list holds `wanted` or more. */
export function lowerBound(list: ArrayLike<number>, start: number, end: number, wanted: number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Finds where a pair stands among pairs that are sorted by row and then column, or -1. */
export function placeOfPair(
  { rows, cols }: { rows: ArrayLike<number>; cols: ArrayLike<number> },
  row: number,
  col: number,
): number {
  const start = lowerBound(rows, 0, rows.length, row);
  const end = lowerBound(rows, start, rows.length, row + 1);
  const at = lowerBound(cols, start, end, col);
  return at < end && cols[at] === col ? at : -1;
}

function pointFinder(points: PointValues): ValueAt {
  const measure = metricOf(points);
  const target = new Int32Array(1);
  const value = new Float64Array(1);
  return (row, col) => {
    target[0] = col;
    measure(row, target, 1, value);
    return value[0];
  };
}

/** Gives a function that finds the value of any pair, or NaN where it has none. `limit` and `forbidden` are not applied. */
export function valueFinder({ values, cols: { count } }: Pick<Problem, 'values' | 'cols'>): ValueAt {
  if (values.kind === 'points') return pointFinder(values);
  if (values.kind === 'dense') return (row, col) => values.cells[row * count + col];
  return (row, col) => {
    const end = values.rowStart[row + 1];
    const at = lowerBound(values.cols, values.rowStart[row], end, col);
    return at < end && values.cols[at] === col ? values.values[at] : Number.NaN;
  };
}
