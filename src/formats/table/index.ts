import { isUtf8 } from 'node:buffer';
import type { FileParameters } from '../../model/request.js';
import type { FileContent, FileContext } from '../file/context.js';
import { meaningsOf } from '../file/meanings.js';
import { checkLayout, layoutsFor } from '../file/parameters.js';
import type { Document } from '../upload/document.js';
import { headsChoices } from './choice-signs.js';
import { readChoices } from './choices.js';
import { openCsv } from './csv.js';
import { readTableEdges } from './edges.js';
import { findLayout } from './layout.js';
import { withoutSummaries } from './margins.js';
import { readTableMatrix } from './matrix.js';
import { namesTotal, placeNamed } from './names.js';
import { splitRowColumns } from './row-columns.js';
import { allBut, findColumns, withoutIgnored } from './selection.js';
import { type Cell, isBlank, type Row, type Sheet, textOf } from './sheet.js';
import { isNumber, isText } from './spelling.js';
import { readHead, surveyTable } from './survey.js';
import { below, type Table } from './table.js';
import { viewOf, withoutExportCodes, withoutUnit } from './views.js';
import { openWorksheet } from './workbook.js';

/**
 * Replaces the words of `values` in the head by 0.5, so that the layout is judged as if they were numbers. A
 * fraction cannot pass for an id.
 */
function withWordsAsNumbers(table: Table, parameters: FileParameters): Table {
  const meanings = meaningsOf(parameters);
  if (!meanings) return table;
  const isWord = (cell: Cell): boolean =>
    !isBlank(cell) && !isNumber(cell) && meanings(textOf(cell)) !== undefined;
  const [header] = table.head;
  const hasLabels = below(table, 0).some((cell) => isText(cell) && !isWord(cell));
  const isHeading = (cell: Cell, column: number): boolean =>
    isText(cell) && !isWord(cell) && below(table, column).some(isWord);
  const hasHeader =
    parameters.header ?? (isBlank(header[0]) || header.some((cell, at) => at > 0 && isHeading(cell, at)));
  // A word with no meaning yet counts too, where it shares a column with one that has.
  const beside = allBut(table, [0])
    .map((column) => below(table, column))
    .filter((cells) => cells.some(isWord));
  const others = new Set(beside.flat().filter(isText));
  const head = table.head.map((cells, row) =>
    cells.map((cell, column) =>
      (row > 0 || !hasHeader) &&
      (column > 0 || !hasLabels) &&
      (isWord(cell) || (column > 0 && others.has(cell)))
        ? 0.5
        : cell,
    ),
  );
  return { ...table, head };
}

/** `part` is the name of a side table. */
export async function openSheet(
  format: 'csv' | 'xlsx' | 'ods',
  document: Document,
  context: FileContext,
  part?: string,
): Promise<Sheet> {
  const { bytes } = document;
  if (format !== 'csv') {
    const read =
      format === 'xlsx' ? (await import('./xlsx.js')).readXlsx : (await import('./ods.js')).readOds;
    return viewOf(openWorksheet(await read(bytes, context), context, part), context);
  }
  // A side table inherits `encoding` from the main file, but may itself be UTF-8.
  const isPlain = part !== undefined && isUtf8(bytes) && !bytes.includes(0);
  const parameters = { ...context.parameters, ...(isPlain && { encoding: undefined }) };
  return viewOf(openCsv(document, { ...context, parameters }), context);
}

/** Turns a table that has a column for each person, and so "First choice" and "Second choice" down its side. */
function onItsSide(sheet: Sheet, head: Row[], context: FileContext): Sheet | undefined {
  const places = head.slice(0, 9).filter(({ cells }) => placeNamed(cells[0]));
  if (context.parameters.transpose !== undefined || places.length < 2) return undefined;
  const turned = viewOf(sheet, { ...context, parameters: { transpose: true } });
  return headsChoices(readHead(turned)) ? turned : undefined;
}

/** One pass finds the table's bounds and a second reads it, so that its text is never all in the heap. */
export function readSheet(whole: Sheet, context: FileContext): FileContent {
  const { parameters } = context;
  const layouts = layoutsFor(context);
  const top = readHead(whole, parameters.skipRows);
  const sheet = withoutExportCodes(whole, top);
  if (layouts.includes('choices')) {
    const head = sheet === whole ? top : readHead(sheet, parameters.skipRows);
    const choices =
      onItsSide(sheet, head, context) ?? ((layouts.length === 1 || headsChoices(head)) && sheet);
    if (choices) {
      checkLayout('choices', context);
      return readChoices(surveyTable(choices, context, 'list'), context);
    }
  }

  const { id } = parameters;
  const plain = withoutUnit(sheet, top);
  const own = splitRowColumns(surveyTable(plain, context, 'grid'), context);
  const kept = withoutIgnored(own.table, parameters, (rest) =>
    id === undefined ? 0 : findColumns(rest, id, 'id')[0],
  );
  const table = withoutSummaries(withWordsAsNumbers(kept, parameters), namesTotal, context);
  const layout = findLayout(table, layouts, context);
  checkLayout(layout === 'matrix' ? layout : 'edges', context);
  return layout === 'matrix'
    ? readTableMatrix(table, own, context)
    : readTableEdges(table, layout, own, context);
}
