import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { MatchproofError, quote } from '../../model/errors.js';
import type { FileContent, FileContext } from '../file.js';
import { heapAllowance } from '../heap-watch.js';
import { ambiguous, invalid, listed, unsupported } from '../resolve/faults.js';
import { readSheet } from './index.js';
import type { Cell, Row, Sheet } from './sheet.js';
import { isNumber } from './spelling.js';
import { cellsSpanned, checkCellCount, mended } from './worksheet-guard.js';
import { unzip } from './zip.js';

const MOST_XML_BYTES = 128 * 2 ** 20;
const WORKBOOK = 'xl/workbook.xml';

interface Worksheet {
  name: string;
  hidden: boolean;
  data: unknown[][];
}

/** The parts that hold cells, measured and mended. The library sees nothing else of the upload. */
function checkedParts(bytes: Buffer, context: FileContext): Map<string, Buffer> {
  const mostBytes = Math.floor(Math.min(MOST_XML_BYTES, heapAllowance() / 8, context.limits.bodyBytes));
  const holdsCells = (name: string): boolean =>
    /^xl\/(?!drawings|charts\/|theme|pivot|calcChain|externalLinks).*\.(xml|rels)$/.test(name);
  const { names, files } = unzip(bytes, holdsCells, mostBytes, context);
  if (!files.has(WORKBOOK)) {
    const advice = names.some((name) => name.endsWith('.npy'))
      ? 'Save one array with numpy.save, not savez'
      : 'Save the table as .xlsx or CSV, and compress only with gzip';
    throw unsupported(`The data is not an xlsx workbook. ${advice}.`);
  }
  let cells = 0;
  for (const [name, content] of files) {
    if (!content.includes('sheetData')) continue;
    const xml = mended(content.toString('latin1'));
    cells += cellsSpanned(xml, () => context.control.checkpoint());
    checkCellCount(cells);
    files.set(name, Buffer.from(xml, 'latin1'));
  }
  context.control.reserve([...files.values()].reduce((sum, content) => sum + 4 * content.length, 32 * cells));
  return files;
}

async function readWorksheets(bytes: Buffer, context: FileContext): Promise<Worksheet[]> {
  const parts = checkedParts(bytes, context);
  const tags =
    parts
      .get(WORKBOOK)
      ?.toString()
      .match(/<(\w+:)?sheet\s([^<>"]|"[^<"]*"){0,500}/g) ?? [];
  const stored = zipSync(Object.fromEntries(parts), { level: 0 });
  let count = 0;
  const parseNumber = (text: string): Cell => {
    if (++count % 4096 === 0) context.control.checkpoint();
    const value = Number(text);
    // A long whole number may be an id, and keeps its digits.
    return Number.isNaN(value) || /^\d{16,}$/.test(text) ? text : value;
  };
  try {
    const sheets = await readWorkbook(Buffer.from(stored.buffer), { parseNumber });
    return sheets.map(({ sheet, data }, position) => ({
      name: sheet,
      data,
      hidden: /\sstate=["'](very)?hidden/i.test(tags[position]),
    }));
  } catch (error) {
    if (error instanceof MatchproofError) throw error;
    throw invalid(
      `The workbook cannot be read: ${quote(String((error as Error).message))}. Open it in a spreadsheet and save it again.`,
    );
  }
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (value instanceof Date) return value.toJSON()?.replace(/(T00:00:00)?\.000Z$/, '') ?? '(invalid date)';
  return value === null ? '' : String(value).toUpperCase();
}

function chooseWorksheet(sheets: Worksheet[], name: string | undefined): Worksheet {
  const names = (some: Worksheet[]): string =>
    listed(
      some.slice(0, 10).map((sheet) => quote(sheet.name)),
      'and',
    );
  if (name !== undefined) {
    const named = sheets.find((sheet) => sheet.name === name);
    if (named) return named;
    throw invalid(`The workbook has no sheet named ${quote(name)}. It has ${names(sheets)}.`);
  }
  const tables = sheets.filter(
    ({ hidden, data }) => !hidden && data.some((cells) => cells.some((value) => isNumber(cellOf(value)))),
  );
  if (tables.length === 1) return tables[0];
  if (tables.length === 0)
    throw invalid(
      'No visible sheet of the workbook holds a number. To read a sheet all the same, name it with sheet=NAME.',
    );
  throw ambiguous(`The sheets ${names(tables)} of the workbook hold numbers. Pick one with sheet=NAME.`);
}

function columnLetters(column: number): string {
  return (
    (column < 26 ? '' : columnLetters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26))
  );
}

async function openXlsx(bytes: Buffer, context: FileContext): Promise<Sheet> {
  const { data } = chooseWorksheet(await readWorksheets(bytes, context), context.parameters.sheet);
  return {
    *rows(): Generator<Row> {
      for (const [position, values] of data.entries()) {
        if (position % 64 === 63) context.control.checkpoint();
        yield { line: position + 1, cells: values.map(cellOf) };
      }
    },
    place: (line, column) => (column === undefined ? `row ${line}` : `cell ${columnLetters(column)}${line}`),
  };
}

export async function readXlsx(bytes: Buffer, context: FileContext): Promise<FileContent> {
  return readSheet(await openXlsx(bytes, context), context);
}
