// A note under a table, such as "Exported by, Ann", would silently become a row. It is known by being unlike the rows.

import { capitalised } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { typedForm } from '../file/likeness.js';
import type { Layout } from '../file/parameters.js';
import { unclear } from '../resolve/questions.js';
import { namesSummary } from './names.js';
import { leavingOut } from './selection.js';
import { filledIn, preview, type Row, textOf } from './sheet.js';
import { isDateOrTime, isFraction, isNoChoice, isNumber, splitUnit } from './spelling.js';
import { bodyRows, type Table } from './table.js';

/** Up to this many closing lines may be notes. They are judged together, as each would make the others look usual. */
const MOST_NOTES = 3;
/** The closing lines are compared with the first rows, up to about this many cells, and with the rows just above. */
const CELLS_COMPARED = 1000;

/** An entry is a line's label, and its other filled cells by column. */
interface Entry {
  label: string;
  cells: Map<number, string>;
}

/** Two cells have the same form if they are the same kind of number, or texts with as many words and the same signs. */
function formOf(text: string): string {
  if (isDateOrTime(text)) return 'date';
  if (isNumber(text)) return `${isFraction(text) ? 'fraction' : 'whole'} ${splitUnit(text)[1]}`;
  return `${text.split(/\s+/).length} ${/\d/.test(text)} ${/[:=*©]/.test(text)}`;
}

/**
 * Counts the ways in which a line differs from all of `rows`. One difference may be chance, so a strong one counts
 * twice.
 */
function oddness(
  { label, cells }: Entry,
  rows: Entry[],
  width: number,
  layout: Layout,
  context: FileContext,
): number {
  const hasOddLabel = namesSummary(label) || !rows.some((row) => formOf(row.label) === formOf(label));

  const fewest = Math.min(...rows.map((row) => row.cells.size));
  const isShort = 2 * cells.size < width && cells.size <= fewest;
  const blanksAreUsual =
    layout === 'choices' || context.marksBlanks || context.parameters.blank !== undefined;
  const isFarShorter = isShort && !blanksAreUsual && 2 * cells.size < fewest;

  // Of an edge, only the name is compared, as its value may be any number.
  const textsIn = (some: Entry['cells']): string[] =>
    [...some.values()].slice(0, layout === 'edges' ? 1 : width);
  const [own, above] = [textsIn(cells), rows.flatMap((row) => textsIn(row.cells))];
  const areAllNew = (others: string[], keyOf: (text: string) => string): boolean => {
    const known = new Set(others.map(keyOf));
    return own.length > 0 && !own.some((text) => known.has(keyOf(text)));
  };
  const hasOddCells = areAllNew(above, formOf);

  // In a list, a line of new names stands out where the others name the same few.
  const sharesNames = layout !== 'matrix' && rows.length > 2 && 3 * new Set(above).size < 2 * above.length;
  const hasNewNames =
    sharesNames &&
    !rows.some((row) => typedForm(row.label) === typedForm(label)) &&
    areAllNew([...above, ...(context.listed?.cols ?? [])], typedForm);

  const signs = [hasOddLabel, isShort, isFarShorter, hasOddCells, hasOddCells && own.length > 2, hasNewNames];
  return signs.filter(Boolean).length;
}

/** Asks about the last line if it may be a note. `labels` and `columns` are the columns of `head` that are read. */
export function checkFooter(
  table: Table,
  hasHeader: boolean,
  labels: number,
  columns: number[],
  layout: Layout,
  context: FileContext,
): void {
  const { sheet, left, tail } = table;
  if (context.parameters.range !== undefined || context.parameters.totals === 'keep') return;
  const entryOf = ({ cells }: Row): Entry => {
    const filled = columns.filter((column) => !isNoChoice(cells[left + column]));
    return {
      label: textOf(cells[left + labels]) || textOf(cells.find(textOf)),
      cells: new Map(filled.map((column) => [column, textOf(cells[left + column])])),
    };
  };
  const last = tail[tail.length - 1];
  // Most last lines are in every way like one that stands a little above, which saves reading the first rows again.
  const near = tail.length > MOST_NOTES + 1 && tail[tail.length - MOST_NOTES - 1];
  if (near && oddness(entryOf(last), [entryOf(near)], columns.length, layout, context) === 0) return;

  const first: Row[] = [];
  for (const row of bodyRows(table, hasHeader)) if (first.push(row) * columns.length > CELLS_COMPARED) break;
  const lines = [...first, ...tail.filter(({ line }) => line > (first.at(-1)?.line ?? Infinity))];
  const entries = lines.map(entryOf);
  for (let notes = 1; notes <= Math.min(MOST_NOTES, lines.length - 2); notes++) {
    const rows = entries.slice(0, -notes);
    if (!entries.slice(-notes).every((entry) => oddness(entry, rows, columns.length, layout, context) > 1))
      continue;
    throw unclear(
      'footer',
      sheet.at(last.line),
      `${capitalised(sheet.place(last.line))}, ${preview(filledIn(last))}, is unlike the lines above it. What is it?`,
      [
        leavingOut('A note or a count: leave it out', [last.line], context.parameters),
        { label: 'A line like the others', set: { range: 'all' } },
      ],
    );
  }
}
