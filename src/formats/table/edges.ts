import { quote } from '../../model/errors.js';
import { capitalised, counted } from '../../model/words.js';
import type { FileContent, FileContext } from '../file/context.js';
import { likeness, typedForm } from '../file/likeness.js';
import { aliasing, aliasOf } from '../file/names.js';
import { badParameter } from '../resolve/faults.js';
import { ask, unclear } from '../resolve/questions.js';
import { FileEdges } from '../text/file-edges.js';
import { checkFooter } from './footer.js';
import type { EdgeColumns } from './layout.js';
import { endNamed, isSeries, namesGain, namesLabels, namesValue } from './names.js';
import type { RowColumns } from './row-columns.js';
import { isNamedByHeader, leavingOut, unusedHeaders } from './selection.js';
import { type Cell, cellFault, nameAt, preview, type Row, textOf } from './sheet.js';
import { askAboutRareNames, isSlipFor, type NameUse } from './slips.js';
import { isNumber, isText, roughNumber } from './spelling.js';
import { checkShown } from './survey.js';
import { bodyRows, captionsOf, type Table, titlesOf } from './table.js';
import { ValueReader } from './values.js';

const MOST_TYPED_LINES = 10_000;

/** With no value to go by, the first line is an edge if it is like the lines below, and a header if it says so. */
function headsEnds([first, ...rest]: Cell[][], ends: number[], endsRecur: boolean): boolean | undefined {
  const isLikeNext = (end: number): boolean =>
    rest.length > 0 &&
    isSeries([first[end], rest[0][end]]) &&
    isNumber(first[end]) === isNumber(rest[0][end]);
  if (endsRecur || ends.some(isLikeNext)) return false;
  const isName = (end: number): boolean =>
    endNamed(first[end]) >= 0 ||
    namesLabels(first[end]) ||
    (rest.length > 1 && isSeries(rest.map((cells) => cells[end])));
  return ends.some(isName) || undefined;
}

/** A first line with a word for its value is a header, unless it is an edge with a bad value. */
function headsValues(first: Cell[], columns: number[], endsRecur: boolean): boolean | undefined {
  const value = first[columns[2]];
  if (namesValue(value) || namesGain(value)) return true;
  // pandas calls unnamed columns 0, 1 and 2.
  const isNumbered = columns.every((column, position) => roughNumber(first[column]) === position);
  if (!isText(value)) return isNumbered ? undefined : false;
  const isWord = /^\p{L}[^\d]*$|^\p{L}+\.?\d$/u.test(textOf(value));
  return (isWord && !endsRecur && !columns.slice(0, 2).some((end) => isNumber(first[end]))) || undefined;
}

function hasHeader({ head, sheet, firstLine }: Table, columns: EdgeColumns): boolean {
  const [first, ...rest] = head;
  const ends = columns.slice(0, 2);
  const endsRecur = ends.some((end) => rest.some((cells) => textOf(cells[end]) === textOf(first[end])));
  const header =
    columns.length === 2 ? headsEnds(head, ends, endsRecur) : headsValues(first, columns, endsRecur);
  if (header !== undefined) return header;
  const text = `${capitalised(sheet.place(firstLine))} is ${preview(columns.map((column) => first[column]))}. What is it?`;
  throw unclear('header', sheet.at(firstLine), text, [
    { label: 'A header', set: { header: true } },
    { label: 'A pair like the others', set: { header: false } },
  ]);
}

/** Asks about ids that differ only in case or spacing, as such a slip in one line would silently add a vertex. */
function checkLookAlikes(ids: Iterable<string>, context: FileContext): void {
  const idByLikeness = new Map<string, string>();
  for (const id of ids) {
    const key = likeness(id);
    const other = idByLikeness.get(key);
    if (other === undefined && idByLikeness.set(key, id).size % 4096 === 0) context.control.checkpoint();
    if (other === undefined || aliasOf(id, context) === id) continue;
    ask(context, {
      about: 'look_alike',
      place: {},
      text: `${quote(other)} and ${quote(id)} differ only in case, spacing, a final point or Unicode form. Are they the same?`,
      choices: [
        { label: `Yes: both are ${quote(other)}`, set: aliasing([id], other) },
        { label: 'No: names that differ so are different', set: { ids: 'exact' } },
      ],
    });
  }
}

/** In a short list that has most pairs, a name on only one line stands out. */
function checkRareNames(
  table: Table,
  header: boolean,
  ends: number[],
  endOf: (row: Row, column: number) => string,
  context: FileContext,
): void {
  if (table.rowCount > MOST_TYPED_LINES) return;
  const sides = ends.map((column) => {
    const uses = new Map<string, NameUse>();
    for (const row of bodyRows(table, header)) {
      const name = endOf(row, column);
      const use = uses.get(name) ?? { name, count: 0, line: row.line, column };
      uses.set(name, { ...use, count: use.count + 1 });
    }
    return [...uses.values()];
  });
  if (2 * table.rowCount < sides[0].length * sides[1].length) return;
  for (const uses of sides) askAboutRareNames(uses, table.sheet, context, 1);
}

export function readTableEdges(
  table: Table,
  columns: EdgeColumns,
  own: RowColumns,
  context: FileContext,
): FileContent {
  const { sheet, firstLine, head } = table;
  const { parameters, fields } = context;
  const header =
    parameters.header ?? (own.areNamed || isNamedByHeader(parameters.columns) || hasHeader(table, columns));
  if (header && table.rowCount === 1)
    throw cellFault(sheet, firstLine, undefined, 'is only a header, and no pairs follow it.');
  checkShown(table, columns, context);
  checkFooter(table, header, columns[0], columns.slice(1), 'edges', context);
  const inSheet = columns.map((column) => table.left + column);
  const [rowColumn, colColumn, valueColumn] = inSheet;
  function* valueCells(): Generator<Cell[]> {
    for (const { cells } of bodyRows(table, header)) yield [cells[valueColumn]];
  }

  const reader = new ValueReader(sheet, valueCells, context);
  const edges = new FileEdges(context, (line, part) =>
    part === undefined ? sheet.place(line) : `The id at ${sheet.place(line, inSheet[part])}`,
  );
  // An alias applies here only if it mends a spelling. Any other alias is meant for the names in the other files.
  const endOf = (row: Row, column: number): string => {
    const name = nameAt(sheet, row, column);
    if (name === '')
      throw cellFault(sheet, row.line, column, 'is empty, but a pair needs two names.', [
        leavingOut('Leave the line out', [row.line], parameters),
      ]);
    const alias = aliasOf(name, context);
    const isAlike =
      alias && (likeness(alias) === likeness(name) || isSlipFor(typedForm(name), typedForm(alias)));
    return isAlike ? alias : name;
  };
  const lines = new Set<number>();
  const diagonal: number[] = [];
  for (const row of bodyRows(table, header)) {
    if (own.areNamed) lines.add(row.line);
    const value = columns.length === 2 ? 1 : reader.read(row.cells[valueColumn], row.line, valueColumn);
    const [one, other] = [endOf(row, rowColumn), endOf(row, colColumn)];
    if (context.pairing && !parameters.mutual && one === other) diagonal.push(row.line);
    else edges.push(row.line, one, other, value);
  }
  if (diagonal.length > 0)
    ask(context, {
      about: 'diagonal',
      place: sheet.at(diagonal[0]),
      text: `The list has a member with itself on ${counted(diagonal.length, 'line')}, from ${sheet.place(diagonal[0])}. Nobody can be their own partner. What is meant?`,
      choices: [
        leavingOut('Leave such lines out', diagonal, parameters),
        { label: 'Another name: mend the line' },
      ],
    });
  if (parameters.blank !== undefined && reader.blanks === 0)
    throw badParameter(
      'blank',
      'The list of pairs has no empty value, so this has no effect. For the pairs that it leaves out, give the value of an unlisted pair instead.',
    );
  const { rows, cols, values, length } = edges.table;
  const sides = context.pairing
    ? { members: new Set([...rows.ids(), ...cols.ids()]) }
    : { rows: rows.ids(), cols: cols.ids() };
  for (const [field, ids] of Object.entries(sides))
    if (parameters.ids === undefined && fields[field] === undefined) checkLookAlikes(ids, context);
  const makesSides = !context.pairing && (parameters.ids ?? fields.rows ?? fields.cols) === undefined;
  if (makesSides && !context.asked?.some(({ about }) => about === 'look_alike'))
    checkRareNames(table, header, [rowColumn, colColumn], endOf, context);
  const [row, col, value] = header ? columns.map((column) => textOf(head[0][column]) || undefined) : [];
  if (columns.length === 3) reader.finish(values.subarray(0, length), captionsOf(table), value);
  const ignored = [...table.ignored, ...unusedHeaders(table, columns, header)];
  const idColumn = table.positions[columns[0]] - 1;
  const named = own.fieldsFor((line, cells) =>
    lines.has(line) ? endOf({ line, cells }, idColumn) : undefined,
  );
  return {
    named,
    edges: edges.table,
    notes: { ignored, titles: titlesOf(table), headings: { row, col, value } },
  };
}
