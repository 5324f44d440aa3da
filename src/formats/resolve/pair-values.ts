// Reads a second number for each pair, beside its value: how its column ranks it, or how much of a load it takes.
import type { DenseValues, Objective, SparseValues } from '../../model/problem.js';
import { type ReadContext, withPlainMemory } from './context.js';
import { compressEdges } from './edges.js';
import { badField, isList, mismatch } from './faults.js';
import type { Graph } from './graph.js';
import { PairTable, packPairs } from './pair-table.js';
import { MATRIX, NumberTable, packTable } from './table.js';

export type PairValues = DenseValues | SparseValues;
type ValuesField = 'colValues' | 'pairDemand';

/** Returns NaN for a pair that has no value. */
export function valueAt(values: PairValues, colCount: number, row: number, col: number): number {
  if (values.kind === 'dense') return values.cells[row * colCount + col];
  let low = values.rowStart[row];
  let high = values.rowStart[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values.cols[middle] === col) return values.values[middle];
    if (values.cols[middle] < col) low = middle + 1;
    else high = middle;
  }
  return Number.NaN;
}

/** Visits each pair that has a value, by row. `at` is its position in the values' own array. */
export function forEachPair(
  values: PairValues,
  [rowCount, colCount]: readonly [number, number],
  { control }: Pick<ReadContext, 'control'>,
  visit: (row: number, col: number, value: number, at: number) => void,
): void {
  for (let row = 0; row < rowCount; row++) {
    if (values.kind === 'sparse') {
      for (let at = values.rowStart[row]; at < values.rowStart[row + 1]; at++)
        visit(row, values.cols[at], values.values[at], at);
    } else {
      for (let col = 0, at = row * colCount; col < colCount; col++, at++)
        if (!Number.isNaN(values.cells[at])) visit(row, col, values.cells[at], at);
    }
    if (row % 256 === 255) control.checkpoint();
  }
}

/**
 * With three columns, a list of lists could be a matrix or edges. It is then taken to have the form of the
 * problem's own values.
 */
function isMatrix(lines: unknown[], { rows, cols, values }: Graph): boolean {
  const [first] = lines;
  if (!isList(first)) return lines.length > 0 || (rows.side.count === 0 && values.kind !== 'sparse');
  if (first.length !== 3) return true;
  const hasIds = lines.some(
    (line) => isList(line) && (typeof line[0] === 'string' || typeof line[1] === 'string'),
  );
  return !hasIds && lines.length === rows.side.count && cols.side.count === 3 && values.kind !== 'sparse';
}

export function readPairValues(
  given: unknown,
  field: ValuesField,
  objective: Objective,
  graph: Graph,
  context: ReadContext,
): PairValues {
  const { rows, cols } = graph;
  if (given instanceof PairTable || (Array.isArray(given) && !isMatrix(given, graph)))
    return compressEdges(packPairs(given, field, context), rows, cols, context);
  if (!(given instanceof NumberTable) && !Array.isArray(given))
    throw mismatch(field, given, 'a matrix, or a list of [row, col, value]');
  const kind = { ...MATRIX, name: field };
  const { rowCount, colCount, values } = packTable(given, kind, objective, withPlainMemory(context));
  if (rowCount === rows.side.count && (colCount === cols.side.count || rowCount === 0)) return values;
  throw badField(
    field,
    `is a matrix of ${rowCount} × ${colCount}, but the problem has ${rows.side.count} × ${cols.side.count}.`,
  );
}
