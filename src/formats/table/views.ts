// Shows a sheet as `range`, `hidden` and `transpose` say, and without export codes or a unit that all cells share.
import { quote } from '../../model/errors.js';
import type { FileContext } from '../file/context.js';
import { checkMatrixShape } from '../resolve/context.js';
import { badParameter } from '../resolve/faults.js';
import { indices } from '../resolve/lists.js';
import {
  type Cell,
  columnNumber,
  filledIn,
  isBlank,
  type Row,
  type Sheet,
  textOf,
  withColumns,
} from './sheet.js';

const RANGE = /^\$?([A-Z]{1,3})\$?([1-9]\d{0,7})?:\$?([A-Z]{1,3})\$?([1-9]\d{0,7})?$/;

function cropped(sheet: Sheet, range: string): Sheet {
  const [, from = 'B', top = '1', to = 'A', bottom = 'Infinity'] =
    RANGE.exec(range.trim().toUpperCase()) ?? [];
  const [left, right] = [columnNumber(from) - 1, columnNumber(to)];
  if (left >= right || Number(top) > Number(bottom))
    throw badParameter(
      'range',
      `${quote(range)} must name the top left and the bottom right cell, as B2:D4 does.`,
    );
  function* rows(): Generator<Row> {
    // A spreadsheet shows a row of a CSV file as one, however many lines it takes.
    let extraLines = 0;
    for (const { line, cells, lines = 1 } of sheet.rows()) {
      if (line - extraLines > Number(bottom)) return;
      if (line - extraLines >= Number(top)) yield { line, cells: cells.slice(left, right) };
      extraLines += lines - 1;
    }
  }
  return withColumns({ ...sheet, startsQuoted: undefined }, (column) => left + column, rows);
}

function withoutHidden(sheet: Sheet): Sheet {
  const all = [...sheet.rows()];
  const hides = (line: number | undefined, column?: number): boolean =>
    sheet.hides?.(sheet.at(line, column)) ?? false;
  const columns = indices(all[0]?.cells.length ?? 0);
  const shown = columns.filter((column) => !hides(undefined, column));
  const table = all.filter((row) => filledIn(row).length > 1);
  const labels = [
    ...columns.map(
      (column) =>
        hides(undefined, column) && table.find(({ cells }) => !isBlank(cells[column]))?.cells[column],
    ),
    // A merged cell repeats the one above it, and so is no label.
    ...all.map(
      ({ line, cells }, at) =>
        hides(line) && cells.find((cell, column) => !isBlank(cell) && cell !== all[at - 1]?.cells[column]),
    ),
  ];
  const rows = all
    .filter(({ line }) => !hides(line))
    .map(({ line, cells }) => ({ line, cells: shown.map((column) => cells[column]) }));
  const ignored = labels.flatMap((label) => (label ? textOf(label) : []));
  return withColumns(
    { ...sheet, hides: undefined, ignored },
    (column) => shown[column],
    () => rows,
  );
}

/** Turns the sheet. Its titles are left out, as they would become a column. */
function transposed(sheet: Sheet, context: FileContext): Sheet {
  const source: Row[] = [];
  const ignored = [...(sheet.ignored ?? [])];
  let width = 0;
  for (const row of sheet.rows()) {
    const filled = filledIn(row);
    if (filled.length > (source.length === 0 ? 1 : 0))
      width = Math.max(width, source[source.push(row) - 1].cells.length);
    else ignored.push(...filled.map(textOf));
    checkMatrixShape(Math.max(0, source.length - 1), Math.max(0, width - 1), context);
  }
  return {
    ...sheet,
    ignored,
    startsQuoted: undefined,
    *rows(): Generator<Row> {
      for (let column = 0; column < width; column++) {
        context.control.checkpoint();
        yield { line: column + 1, cells: source.map(({ cells }): Cell => cells[column] ?? '') };
      }
    },
    at: (line, column) => sheet.at(source[column ?? -1]?.line, line === undefined ? line : line - 1),
  };
}

/** Qualtrics puts a row of codes above its header, and one of import ids below it. `head` has the first rows. */
export function withoutExportCodes(sheet: Sheet, [codes, , imports]: Row[]): Sheet {
  if (!imports || !filledIn(imports).every((cell) => textOf(cell).startsWith('{"ImportId":'))) return sheet;
  return {
    ...sheet,
    *rows(): Generator<Row> {
      for (const row of sheet.rows()) if (row.line !== codes.line && row.line !== imports.line) yield row;
    },
  };
}

const MEASURED =
  /^(-?\d[\d.,]*) ?([kcm]?m|mi|miles|k?g|t|lbs?|m?s|sec|mins?|minutes|h|hrs?|hours|days|kWh|pts)$/;

/** Where every number right of the first column has the same unit, as in "12 km", they are plain numbers. */
export function withoutUnit(sheet: Sheet, head: Row[]): Sheet {
  const partsOf = (cell: Cell): string[] => MEASURED.exec(textOf(cell)) ?? [];
  const isFigure = (cell: Cell): boolean => /^-?\d/.test(textOf(cell));
  const [, , unit] = partsOf(head[head.length - 1].cells.slice(2).findLast(isFigure) ?? '');
  if (!unit) return sheet;
  const figures = head.flatMap(({ cells }) => cells.slice(1).filter(isFigure));
  if (figures.length < 2 || figures.some((cell) => partsOf(cell)[2] !== unit)) return sheet;
  const plain = (cell: Cell): Cell => (partsOf(cell)[2] === unit ? partsOf(cell)[1] : cell);
  return {
    ...sheet,
    *rows(): Generator<Row> {
      for (const row of sheet.rows()) yield { ...row, cells: row.cells.map(plain) };
    },
  };
}

export function viewOf(sheet: Sheet, context: FileContext): Sheet {
  const { range = 'all', hidden, transpose } = context.parameters;
  const block = range === 'all' ? sheet : cropped(sheet, range);
  const shown =
    hidden === undefined ? block : hidden === 'skip' ? withoutHidden(block) : { ...block, hides: undefined };
  return transpose ? transposed(shown, context) : shown;
}
