import type { Loads } from '../sparse/shore.js';
import type { FlowDuals, FlowProblem } from './types.js';

/**
 * A ray for loads that plain counting rules out. A search would find one too, but only after solving for the
 * costs, or after making candidates of whole lines of a matrix.
 */
export function rayOfCounts(rows: Loads, cols: Loads, size: FlowProblem['size']): FlowDuals | undefined {
  const flags = ({ minLoad }: Loads, above: number): Float64Array =>
    new Float64Array(minLoad).map((least) => (least > above ? 1 : 0));
  const ray = (rowsAbove: number, colsAbove: number, sizeDual: number): FlowDuals => ({
    rowDuals: flags(rows, rowsAbove),
    colDuals: flags(cols, colsAbove),
    sizeDual,
  });
  const [rowCount, colCount] = [rows.minLoad.length, cols.minLoad.length];
  // A vertex needs more partners than there are.
  if (rows.minLoad.some((least) => least > colCount)) return ray(colCount, Infinity, 0);
  if (cols.minLoad.some((least) => least > rowCount)) return ray(Infinity, rowCount, 0);
  if (typeof size !== 'number') return undefined;
  // A side needs more pairs than the size allows.
  if (leastPairs(rows) > size) return ray(0, Infinity, -1);
  return leastPairs(cols) > size ? ray(Infinity, 0, -1) : undefined;
}

function leastPairs({ minLoad }: Loads): number {
  return minLoad.reduce((sum, least) => sum + least, 0);
}
