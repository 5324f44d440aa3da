import type { Problem } from '../../model/problem.js';
import { metricOf, type ValueAt } from './metrics.js';

/** The first place from `start` up to `end` where a rising list holds `wanted` or more. */
export function lowerBound(list: Int32Array, start: number, end: number, wanted: number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The value of any pair, or NaN where it has none. `limit` and `forbidden` are not applied. */
export function valueFinder({ values, cols: { count } }: Problem): ValueAt {
  if (values.kind === 'points') return metricOf(values);
  if (values.kind === 'dense') return (row, col) => values.cells[row * count + col];
  return (row, col) => {
    const end = values.rowStart[row + 1];
    const at = lowerBound(values.cols, values.rowStart[row], end, col);
    return at < end && values.cols[at] === col ? values.values[at] : Number.NaN;
  };
}
