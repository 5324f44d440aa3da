import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { MatchproofError } from '../../model/errors.js';
import type { FileContext } from '../file/context.js';
import { unsupported } from '../resolve/faults.js';
import { unzip } from '../upload/zip.js';
import { type Cell, columnNumber } from './sheet.js';
import { checkCellCount, MOST_SHEET_COLUMNS, mostXmlBytes, unreadable, type Worksheet } from './workbook.js';
import { awaitsCalculation, cellsSpanned, mended, withPlainDates } from './worksheet-guard.js';

const WORKBOOK = 'xl/workbook.xml';

/** Measures and mends the parts that hold cells. The library sees nothing else of the upload. */
async function checkedParts(bytes: Buffer, context: FileContext): Promise<Map<string, Buffer>> {
  const holdsCells = (name: string): boolean =>
    /^xl\/(?!drawings|chart|theme|pivot|calcChain|externalLinks).*\.(xml|rels)$/.test(name);
  const { files } = await unzip(bytes, 'workbook', holdsCells, mostXmlBytes(context), context);
  const workbook = files.get(WORKBOOK)?.toString('latin1');
  if (workbook === undefined)
    throw unsupported(
      'The data is not an xlsx workbook. Save the table as .xlsx, .ods or CSV, and compress only with gzip.',
    );
  let cells = 0;
  for (const [name, content] of files) {
    if (content.includes('formatCode'))
      files.set(name, Buffer.from(withPlainDates(content.toString('latin1')), 'latin1'));
    const sheet = content.includes('sheetData') ? content.toString('latin1') : '';
    if (!/[<:]sheetData[\s/>]/.test(sheet)) continue;
    const xml = mended(sheet, awaitsCalculation(workbook, sheet));
    cells += cellsSpanned(xml, () => context.control.checkpoint());
    checkCellCount(cells);
    files.set(name, Buffer.from(xml, 'latin1'));
  }
  context.control.reserve([...files.values()].reduce((sum, content) => sum + 4 * content.length, 32 * cells));
  return files;
}

const DAY_SECONDS = 86_400;

/** Rounds to the second, as a float64 of days can fall just short of one. A time of day or a duration has no date. */
function dateText(date: Date): string {
  const seconds = Math.round(date.getTime() / 1000);
  const sinceEpochs = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)].map((epoch) => seconds - epoch / 1000);
  const time = sinceEpochs.find((since) => since >= 0 && since < 31 * DAY_SECONDS);
  if (time === undefined)
    return new Date(1000 * seconds).toJSON()?.replace(/(T00:00:00)?\.000Z$/, '') ?? '(invalid date)';
  const parts = [time / 3600, (time / 60) % 60, time % 60].map((part) =>
    String(Math.floor(part)).padStart(2, '0'),
  );
  return parts.join(':').replace(/:00$/, '');
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (value instanceof Date) return dateText(value);
  return value === null ? '' : String(value).toUpperCase();
}

/** Returns the opening tags of an element, whatever its prefix. */
const tagsIn = (xml: string, element: string): string[] =>
  xml.match(new RegExp(`<(\\w+:)?${element}\\s([^<>"]|"[^<"]*"){0,500}`, 'g')) ?? [];
const attribute = (tag: string, name: string): string =>
  new RegExp(`[\\s:]${name}\\s*=\\s*["']([^"']*)`).exec(tag)?.[1] ?? '';

/** A row or a column with no height or width counts as hidden too. */
const HIDDEN = /\s(?:hidden\s*=\s*["'](?:1|true)|(?:ht|width)=["']0(?:\.[0-4]\d*)?["'])/;

/** Reads the hidden lines and the merged cells, which the library does not report. */
function layoutOf(xml: string): Pick<Worksheet, 'hiddenRows' | 'hiddenColumns' | 'merges'> {
  const hidden = (element: string): string[] =>
    HIDDEN.test(xml) ? tagsIn(xml, element).filter((tag) => HIDDEN.test(tag)) : [];
  const hiddenColumns = new Set<number>();
  for (const tag of hidden('col').slice(0, MOST_SHEET_COLUMNS)) {
    const last = Math.min(MOST_SHEET_COLUMNS, Number(attribute(tag, 'max')));
    for (let column = Math.max(1, Number(attribute(tag, 'min'))); column <= last; column++)
      hiddenColumns.add(column - 1);
  }
  const merges = tagsIn(xml, 'mergeCell').map((tag) => {
    const [from = '', top, to = '', bottom] = attribute(tag, 'ref').match(/[A-Z]{1,3}|\d+/g) ?? [];
    return {
      top: Number(top) - 1,
      left: columnNumber(from) - 1,
      bottom: Number(bottom) - 1,
      right: columnNumber(to) - 1,
    };
  });
  return {
    hiddenRows: new Set(hidden('row').map((tag) => Number(attribute(tag, 'r')) - 1)),
    hiddenColumns,
    merges,
  };
}

export async function readXlsx(bytes: Buffer, context: FileContext): Promise<Worksheet[]> {
  const parts = await checkedParts(bytes, context);
  const xmlOf = (name = ''): string => parts.get(name)?.toString('latin1') ?? '';
  const tags = tagsIn(xmlOf(WORKBOOK), 'sheet');
  const paths = new Map(
    tagsIn(xmlOf('xl/_rels/workbook.xml.rels'), 'Relationship').map((tag) => [
      attribute(tag, 'Id'),
      attribute(tag, 'Target').replace(/^(\/xl\/)?/, 'xl/'),
    ]),
  );
  const stored = zipSync(Object.fromEntries(parts), { level: 0 });
  let count = 0;
  const parseNumber = (text: string): Cell => {
    if (++count % 4096 === 0) context.control.checkpoint();
    const value = Number(text);
    // A long whole number may be an id, and keeps its digits.
    return Number.isNaN(value) || /^-?\d{16,}$/.test(text) ? text : value;
  };
  try {
    const sheets = await readWorkbook(Buffer.from(stored.buffer), { parseNumber });
    // A chart's tab has no data.
    return sheets.map(({ sheet, data = [] }, position) => {
      for (const row of data as unknown[][]) for (const [at, value] of row.entries()) row[at] = cellOf(value);
      return {
        name: sheet,
        isHidden: /hidden/i.test(attribute(tags[position], 'state')),
        cells: data as Cell[][],
        ...layoutOf(xmlOf(paths.get(attribute(tags[position], 'id')))),
      };
    });
  } catch (error) {
    throw error instanceof MatchproofError ? error : unreadable(error);
  }
}
