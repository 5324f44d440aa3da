// With `unlisted`, a list of pairs becomes a matrix in which every other pair has that value.
import { allocateMatrix } from '../resolve/context.js';
import { badParameter, invalid } from '../resolve/faults.js';
import { COLS, declaredVertices, MEMBERS, ROWS, type SideName, type Vertices } from '../resolve/ids.js';
import { NumberTable } from '../resolve/table.js';
import { type FileContent, type FileContext, LACKING } from './context.js';
import { aliasOf } from './names.js';

export function withUnlisted(content: FileContent, context: FileContext): FileContent {
  const { parameters, fields, listed, pairing } = context;
  if (parameters.unlisted === undefined) return content;
  if (!('edges' in content))
    throw badParameter('unlisted', 'The file is a matrix, so it leaves no pair out. Leave this out.');
  const { edges, ...rest } = content;

  const sideOf = (name: SideName, field: 'rows' | 'cols'): Vertices => {
    // A side table adds only the vertices that the user has confirmed.
    const confirmed = (listed?.[field] ?? []).filter((id) => aliasOf(id, context) === id);
    const ids = [
      ...new Set([...edges.endsOf(name, context).flatMap((ends) => [...ends.ids()]), ...confirmed]),
    ];
    return declaredVertices(content[field] ?? fields[name.field] ?? ids, name, context);
  };
  const rows = sideOf(pairing ? MEMBERS : ROWS, 'rows');
  const cols = pairing ? rows : sideOf(COLS, 'cols');
  const [rowCount, colCount] = [rows.side.count, cols.side.count];
  const values = allocateMatrix(rowCount, colCount, context);
  const cells = values.cells.fill(LACKING);
  const pairs = edges.resolve(rows, cols);
  for (let at = 0; at < edges.length; at++) {
    const [row, col, value] = [pairs.rows[at], pairs.cols[at], edges.values[at]];
    const earlier = cells[row * colCount + col];
    if (earlier !== LACKING && !Object.is(earlier, value))
      throw invalid(`The pair at ${edges.placeOf(at)} is listed before, with another value. Keep one.`);
    cells[row * colCount + col] = value;
    if (pairing && !parameters.mutual) cells[col * colCount + row] = value;
  }
  for (let cell = 0; cell < cells.length; cell++)
    if (cells[cell] === LACKING) cells[cell] = parameters.unlisted;
  return {
    ...rest,
    matrix: new NumberTable(rowCount, colCount, values),
    rows: rows.side.ids ?? rowCount,
    cols: cols.side.ids ?? colCount,
  };
}
