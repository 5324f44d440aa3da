import { VALUE_FIELDS } from '../../model/fields.js';
import type { Objective, Values } from '../../model/problem.js';
import type { Fields } from '../../model/records.js';
import { counted, listed, someOf } from '../../model/words.js';
import type { Draft } from './context.js';
import { checkMatrixShape, type ReadContext } from './context.js';
import { compressEdges } from './edges.js';
import { invalid, isCount, isList } from './faults.js';
import { COLS, countOf, declaredVertices, ROWS, type SideName, type Vertices } from './ids.js';
import { packPairs } from './pair-table.js';
import { resolvePoints } from './points.js';
import { MATRIX, packTable } from './table.js';

export interface Graph {
  rows: Vertices;
  cols: Vertices;
  values: Values;
}

/** Returns a side whose count the values fix, and checks that the request agrees. */
export function fittedVertices(
  draft: Fields,
  name: SideName,
  count: number,
  source: string,
  context: ReadContext,
): Vertices {
  if (draft[name.field] === undefined) return { name, side: { count } };
  const vertices = declaredVertices(draft[name.field], name, context);
  if (vertices.side.count === count) return vertices;
  throw invalid(
    `"${name.field}" gives ${counted(vertices.side.count, name.noun)}, but ${source} has ${count}. Make them agree.`,
  );
}

/** A caller in the same process may pass one flat typed array, row by row, with the shape in `rows` and `cols`. */
export function unflattened(draft: Fields, sides: [SideName, SideName], context: ReadContext): unknown {
  const { matrix } = draft;
  if (!ArrayBuffer.isView(matrix) || !isList(matrix)) return matrix;
  const [rowCount, colCount] = sides.map(({ field }) => countOf(draft[field]));
  if (!isCount(rowCount) || !isCount(colCount) || rowCount * colCount !== matrix.length) {
    const fields = someOf([...new Set(sides)].map(({ field }) => field));
    throw invalid(
      `matrix is a flat array of ${matrix.length} numbers, so ${fields} must give a shape with that many cells.`,
    );
  }
  checkMatrixShape(rowCount, colCount, context);
  const flat = matrix as Float64Array;
  return Array.from({ length: rowCount }, (_, row) => flat.subarray(row * colCount, (row + 1) * colCount));
}

function matrixGraph(draft: Draft, objective: Objective, context: ReadContext): Graph {
  const { rowCount, colCount, values } = packTable(
    unflattened(draft, [ROWS, COLS], context),
    MATRIX,
    objective,
    context,
  );
  // With no row to show it, only `cols` can tell the number of columns.
  const widthIsOpen = rowCount === 0 && colCount === 0 && draft.cols !== undefined;
  return {
    rows: fittedVertices(draft, ROWS, rowCount, 'the matrix', context),
    cols: widthIsOpen
      ? declaredVertices(draft.cols, COLS, context)
      : fittedVertices(draft, COLS, colCount, 'the matrix', context),
    values,
  };
}

function edgeGraph(draft: Draft, context: ReadContext): Graph {
  const table = packPairs(draft.edges, 'edges', context);
  const [rows, cols] = [ROWS, COLS].map((name) =>
    table.vertices((draft as Fields)[name.field], name, context),
  );
  return { rows, cols, values: compressEdges(table, rows, cols, context) };
}

function pointGraph(draft: Draft, context: ReadContext): Graph {
  const { rowCount, colCount, values } = resolvePoints(draft.points, ['rows', 'cols'], context);
  return {
    rows: fittedVertices(draft, ROWS, rowCount, 'points.rows', context),
    cols: fittedVertices(draft, COLS, colCount, 'points.cols', context),
    values,
  };
}

export function valueField(draft: Fields): (typeof VALUE_FIELDS)[number] {
  const given = VALUE_FIELDS.filter((field) => draft[field] !== undefined);
  if (given.length !== 1) {
    throw invalid(
      `A problem needs exactly one of matrix, edges and points, but this one has ${listed(given, 'and') || 'none'}.`,
    );
  }
  return given[0];
}

export function resolveGraph(draft: Draft, objective: Objective, context: ReadContext): Graph {
  const field = valueField(draft);
  if (field === 'matrix') return matrixGraph(draft, objective, context);
  return field === 'edges' ? edgeGraph(draft, context) : pointGraph(draft, context);
}
