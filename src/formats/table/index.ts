import type { FileContent, FileContext } from '../file.js';
import { readTableEdges } from './edges.js';
import { findEdgeColumns } from './layout.js';
import { readTableMatrix } from './matrix.js';
import type { Sheet } from './sheet.js';
import { surveyTable } from './survey.js';

/** One pass finds the table's bounds and a second reads it, so that its text is never all in the heap. */
export function readSheet(sheet: Sheet, context: FileContext): FileContent {
  const table = surveyTable(sheet, context);
  const columns = findEdgeColumns(table, context.parameters);
  return columns ? readTableEdges(table, columns, context) : readTableMatrix(table, context);
}
