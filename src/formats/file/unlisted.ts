// With `unlisted`, a list of pairs becomes a matrix in which every other pair has that value.
import { faultError } from '../../model/errors.js';
import { allocateMatrix } from '../resolve/context.js';
import { invalid } from '../resolve/faults.js';
import { COLS, declaredVertices, ROWS } from '../resolve/ids.js';
import { NumberTable } from '../resolve/table.js';
import { type FileContent, type FileContext, LACKING } from './context.js';
import { aliasOf } from './names.js';

/** The ids of the pairs, and then those of a side table that the user has confirmed as further vertices. */
function withListed(own: Iterable<string>, listed: string[] | undefined, context: FileContext): string[] {
  return [...new Set([...own, ...(listed ?? []).filter((id) => aliasOf(id, context) === id)])];
}

export function withUnlisted(content: FileContent, context: FileContext): FileContent {
  const { parameters, fields, listed, pairing } = context;
  if (parameters.unlisted === undefined) return content;
  if (!('edges' in content))
    throw faultError('invalid_input', {
      text: 'The file is a matrix, so it leaves no pair out. Leave this out.',
      place: { parameter: 'unlisted' },
    });
  const { edges, ...rest } = content;
  const rowIds = pairing ? new Set([...edges.rows.ids(), ...edges.cols.ids()]) : edges.rows.ids();
  const given =
    content.rows ?? fields[pairing ? 'members' : 'rows'] ?? withListed(rowIds, listed?.rows, context);
  const rows = declaredVertices(given, ROWS, context);
  const cols = pairing
    ? rows
    : declaredVertices(
        content.cols ?? fields.cols ?? withListed(edges.cols.ids(), listed?.cols, context),
        COLS,
        context,
      );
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
