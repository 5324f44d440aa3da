// Reads OpenDocument spreadsheets. The libraries for them lose hidden or grouped rows, so the XML is read here.
import { Parser } from 'saxen';
import { MatchproofError } from '../../model/errors.js';
import type { FileContext } from '../file/context.js';
import { unsupported } from '../resolve/faults.js';
import { unzip } from '../upload/zip.js';
import { type Cell, UNCALCULATED } from './sheet.js';
import { checkCellCount, MOST_SHEET_COLUMNS, mostXmlBytes, unreadable, type Worksheet } from './workbook.js';

type Attributes = Record<string, string | undefined>;

const CELL = /^table:(covered-)?table-cell$/;

const countIn = (attributes: Attributes, name: string): number =>
  Math.max(1, Number.parseInt(attributes[`table:number-${name}`] ?? '', 10) || 1);
const isHidden = (attributes: Attributes): boolean =>
  (attributes['table:visibility'] ?? 'visible') !== 'visible';

/** A number counts as it is stored. A date, a time or an error counts as it is shown. */
function cellOf(attributes: Attributes, paragraphs: string[]): Cell {
  const type = attributes['office:value-type'];
  const stored = /^(float|percentage|currency)$/.test(type ?? '') && attributes['office:value'];
  if (stored) return /^-?\d{16,}$/.test(stored) || Number.isNaN(Number(stored)) ? stored : Number(stored);
  if (attributes['table:formula'] && !type && paragraphs.length === 0) return UNCALCULATED;
  return attributes['office:date-value'] ?? paragraphs.join('\n');
}

function parseContent(xml: string, { control }: FileContext): Worksheet[] {
  const sheets: Worksheet[] = [];
  const hiddenStyles = new Set<unknown>();
  /** The attributes of the latest element of each name. */
  const latest = new Map<string, Attributes>();
  const open: string[] = [];
  let [sheet, cells, paragraphs] = [{} as Worksheet, [] as Cell[], [] as string[]];
  let [row, column, declaredColumns, cellCount, steps] = [0, 0, 0, 0, 0];
  // A comment on a cell has paragraphs too, but deeper down.
  const addText = (text: string): void => {
    if (CELL.test(open[open.lastIndexOf('text:p') - 1])) paragraphs[paragraphs.length - 1] += text;
  };

  const parser = new Parser();
  parser.on('text', (text, decode) => addText(decode(text)));
  parser.on('openTag', (name, getAttributes, decode) => {
    const attributes: Attributes = getAttributes() || {};
    if (++steps % 4096 === 0) control.checkpoint();
    if (open.length > 100) throw new Error('elements are nested too deeply');
    if (name === 'text:p' && CELL.test(open[open.length - 1])) paragraphs.push('');
    else if (/^text:(s|tab|line-break)$/.test(name)) addText(' ');
    else if (attributes['table:display'] === 'false')
      hiddenStyles.add(latest.get('style:style')?.['style:name']);
    else if (name === 'table:table') {
      sheet = {
        name: decode(attributes['table:name'] ?? ''),
        isHidden: hiddenStyles.has(attributes['table:style-name'] ?? ''),
        cells: [],
        hiddenRows: new Set(),
        hiddenColumns: new Set(),
        merges: [],
      };
      sheets.push(sheet);
      [row, declaredColumns] = [0, 0];
    } else if (name === 'table:table-column') {
      const end = Math.min(MOST_SHEET_COLUMNS, declaredColumns + countIn(attributes, 'columns-repeated'));
      for (; declaredColumns < end; declaredColumns++)
        if (isHidden(attributes)) sheet.hiddenColumns.add(declaredColumns);
    }
    latest.set(name, attributes);
    open.push(name);
  });
  // Empty cells and rows are repeated to the very end of a sheet, so they are only counted.
  parser.on('closeTag', (name) => {
    const attributes = latest.get(name) ?? {};
    open.pop();
    if (CELL.test(name)) {
      const cell = cellOf(attributes, paragraphs.splice(0));
      const [end, height, width] = [
        column + countIn(attributes, 'columns-repeated'),
        countIn(attributes, 'rows-spanned'),
        countIn(attributes, 'columns-spanned'),
      ];
      if (height * width > 1)
        sheet.merges.push({ top: row, left: column, bottom: row + height - 1, right: column + width - 1 });
      if (cell !== '') checkCellCount(cellCount + end);
      while (cell !== '' && cells.length < end) cells.push(cells.length < column ? '' : cell);
      column = end;
    } else if (name === 'table:table-row') {
      const end = row + countIn(attributes, 'rows-repeated');
      if (cells.length > 0) cellCount += (end - sheet.cells.length) * (cells.length + 4);
      checkCellCount(cellCount);
      for (let at = sheet.cells.length; cells.length > 0 && at < end; at++) {
        sheet.cells.push(at < row ? [] : [...cells]);
        if (at >= row && isHidden(attributes)) sheet.hiddenRows.add(at);
      }
      [row, column, cells] = [end, 0, []];
    }
  });
  parser.parse(xml);
  return sheets;
}

export async function readOds(bytes: Buffer, context: FileContext): Promise<Worksheet[]> {
  const isContent = (name: string): boolean => name === 'content.xml';
  const { files } = await unzip(bytes, 'workbook', isContent, mostXmlBytes(context), context);
  const content = files.get('content.xml');
  if (!content?.includes('office:spreadsheet'))
    throw unsupported(
      'The file is an OpenDocument, but no spreadsheet. Save the table as .ods, .xlsx or CSV.',
    );
  context.control.reserve(3 * content.length);
  let sheets: Worksheet[];
  try {
    sheets = parseContent(content.toString(), context);
  } catch (error) {
    throw error instanceof MatchproofError ? error : unreadable(error);
  }
  let count = 0;
  for (const { cells } of sheets) {
    const width = cells.reduce((widest, row) => Math.max(widest, row.length), 0);
    count += width * cells.length;
    checkCellCount(count);
    for (const row of cells) while (row.length < width) row.push('');
  }
  return sheets;
}
