// From the lines of a rowTable or a colTable to the fields of a request: ids, loads, penalties and attributes.
import { faultError, quote } from '../../model/errors.js';
import type { Choice, Place } from '../../model/question.js';
import { IdFinder, typedForm } from '../likeness.js';
import { ask } from '../questions.js';
import { groupQuestions, isFlag } from '../resolve/doubts.js';
import { type Fields, isRecord, someOf } from '../resolve/faults.js';
import { detached } from '../resolve/ids.js';
import type { Amount } from '../table/names.js';
import { capitalised, nameAt, textOf } from '../table/sheet.js';
import type { PartContext, Told } from './part.js';
import type { Roster } from './roster.js';
import { type Matched, matchLines, type Use } from './vertex-lines.js';
import {
  AMOUNTS,
  amountColumns,
  amountsReader,
  askOfNumbers,
  attributeNames,
  type Outline,
} from './vertex-table.js';

const DEFAULTS = { min: 0, max: 1, penalty: 0 };

/** A table whose lines have found their vertices. */
interface Reading extends Matched {
  outline: Outline;
  roster: Roster;
  request: Fields;
  context: PartContext;
  /** False while a question about a name or a column is open, whose answer may fill the gaps. */
  asksOfGaps: boolean;
}

function fieldOf(amount: Amount, { name }: Roster): string {
  if (amount !== 'penalty') return `${name.prefix}Load`;
  return name.field === 'members' ? amount : `${name.prefix}Penalty`;
}

const parameterOf = (amount: Amount, roster: Roster): string =>
  amount === 'penalty' ? fieldOf(amount, roster) : `${roster.name.prefix}${capitalised(amount)}`;

/** The one number that the request gives beside the table, for those that the table leaves open. */
function statedDefault(amount: Amount, { request, roster }: Reading): number | undefined {
  const parameter = fieldOf(amount, roster);
  const field = request[parameter];
  const isRange = isRecord(field) && field.byId === undefined && field.default === undefined;
  const given = amount === 'penalty' || field === undefined ? field : isRange ? field[amount] : null;
  if (given === undefined || typeof given === 'number') return given;
  throw faultError('invalid_input', {
    place: { parameter },
    text: `It gives the ${amount} of the ${roster.noun.many}, and so does their table. Give it in one place.`,
  });
}

function gapChoices(amounts: Amount[], roster: Roster, byDefault: Choice['set']): Choice[] {
  const defaults = amounts.map((amount) => `a ${amount} of ${DEFAULTS[amount]}`).join(' and ');
  return [
    { label: defaults ? `They have ${defaults}` : 'They take part like the others', set: byDefault },
    ...amounts.map((amount) => ({ label: `They have another ${amount}`, ask: parameterOf(amount, roster) })),
  ];
}

/** A vertex that the table lacks is asked about, unless the request says what holds for it. */
function askOfAbsent(amounts: Amount[], isGrouping: boolean, reading: Reading): void {
  const { ids, lines, roster, context } = reading;
  const absent = ids.filter((_, index) => !lines[index]);
  const open = amounts.filter(
    (amount) =>
      statedDefault(amount, reading) === undefined && !(amount === 'min' && amounts.includes('max')),
  );
  const isSettled = open.length === 0 && (amounts.length > 0 || isGrouping);
  if (absent.length === 0 || isSettled || context.parameters.others || !reading.asksOfGaps) return;
  const out = context.pairing ? [] : [{ label: 'They take no part', set: { others: 'out' } }];
  ask(context, {
    about: 'default_amount',
    place: {},
    text: `The table of the ${roster.noun.many} lacks ${someOf(absent, 10)}. What holds for them?`,
    choices: [...gapChoices(open, roster, { others: 'default' }), ...out],
  });
}

const isOut = (index: number, { lines, context }: Reading): boolean =>
  !lines[index] && context.parameters.others === 'out';

function amountFields(columnOf: Map<Amount, number>, reading: Reading): Fields {
  const { ids, lines, outline, roster, request, context } = reading;
  const isDivisible = request.pairLoad === 'unlimited';
  const read = amountsReader(outline.columns, columnOf, isDivisible, context);
  const fields: Fields = {};
  for (const amount of AMOUNTS) {
    const column = columnOf.get(amount);
    if (column === undefined && (amount === 'penalty' || context.parameters.others !== 'out')) continue;
    if (amount !== 'penalty' && context.pairing)
      throw faultError('invalid_input', {
        text: `The table has a ${amount}, but in a pairing each member has one partner.`,
        choices:
          column === undefined
            ? []
            : [{ label: 'Leave the column out', set: outline.columns.ignoring([column]) }],
      });
    const field = fieldOf(amount, roster);
    const exact = column === undefined && typeof request[field] === 'number' ? request[field] : undefined;
    const stated = exact ?? statedDefault(amount, reading);
    if (column === undefined && amount === 'min' && stated === undefined) continue;
    const blanks: number[] = [];
    const values = Float64Array.from(ids, (_, index) => {
      const line = lines[index];
      const value = line && column !== undefined ? read(line.row, amount) : Number.NaN;
      if (line && column !== undefined && Number.isNaN(value)) blanks.push(index);
      return isOut(index, reading) ? 0 : Number.isNaN(value) ? (stated ?? DEFAULTS[amount]) : value;
    });
    const ends = fields[field] ?? request[field];
    fields[field] = amount === 'penalty' ? values : { ...(isRecord(ends) && ends), [amount]: values };
    // A min that only a few have is plainly 0 for the others.
    const isPlain = amount === 'min' && 2 * blanks.length >= ids.length;
    if (
      column === undefined ||
      blanks.length === 0 ||
      isPlain ||
      stated !== undefined ||
      context.parameters.blanks
    )
      continue;
    const { table } = outline.columns;
    ask(context, {
      about: 'default_amount',
      place: table.sheet.at(lines[blanks[0]]?.row.line, table.left + column),
      text: `The table of the ${roster.noun.many} has nothing under ${outline.columns.title(column)} for ${someOf(
        blanks.map((index) => ids[index]),
        10,
      )}. What holds for them?`,
      choices: gapChoices([amount], roster, { blanks: 'default' }),
    });
  }
  return fields;
}

/** A text or null for each vertex. What the request gives by id fills the table's gaps. */
function attributeOf(
  attribute: string,
  column: number,
  quotas: Fields[],
  reading: Reading,
): (string | null)[] {
  const { ids, lines, outline, roster, request, context } = reading;
  const { sheet, left } = outline.columns.table;
  const parameter = `${roster.name.prefix}Attributes`;
  const all = request[parameter] ?? {};
  const given = isRecord(all) && Object.hasOwn(all, attribute) ? all[attribute] : {};
  const clash = (): Error =>
    faultError('invalid_input', {
      place: { parameter },
      text: `It repeats the column ${quote(attribute)} of the table. Give each value in one place.`,
    });
  if (!isRecord(all) || !isRecord(given)) throw clash();
  // "North" and "north" are one group, or a quota would miss a pair.
  const groups = new IdFinder([], context.parameters.ids === 'exact');
  const lacking: string[] = [];
  const texts = ids.map((id, index) => {
    const row = lines[index]?.row;
    const own =
      row && (quotas.length > 0 ? nameAt(sheet, row, left + column) : textOf(row.cells[left + column]));
    const other = Object.hasOwn(given, id) ? given[id] : undefined;
    if (own && other !== undefined && other !== own) throw clash();
    if (!own && other === undefined && !isOut(index, reading)) lacking.push(id);
    const text = own || (other ? String(other) : null);
    return text && (groups.ids[groups.find(text)] ?? groups.ids[groups.add(detached(text))]);
  });
  const isAsked =
    quotas.length > 0 &&
    reading.asksOfGaps &&
    !isFlag(
      groups.ids,
      quotas.every(({ is }) => is !== undefined),
    );
  const placeOf = (id: string): Place => sheet.at(lines[ids.indexOf(id)]?.row.line, left + column);
  const side = roster.name.field === 'rows' ? 'rows' : 'cols';
  if (isAsked)
    for (const question of groupQuestions(
      { side, attribute, ids: lacking, groups: groups.ids, placeOf },
      roster.noun.many,
    ))
      ask(context, question);
  return texts;
}

/** The fields that change, and the header of the `max`. */
export function fieldsOfTable(
  outline: Outline,
  roster: Roster,
  use: Use,
  request: Fields,
  told: Told,
  context: PartContext,
): { fields: Fields; maxHeader?: string } {
  const { columns, idColumns } = outline;
  const { field, prefix } = roster.name;
  const earlier = context.asked?.length;
  const matched = matchLines(outline, roster, use, context);
  const columnOf = amountColumns(outline, context);
  const used = [...idColumns, ...columnOf.values()];
  const others = columns.filled().filter((column) => !used.includes(column));
  const names = attributeNames(columns, others);
  const quotas: Fields[] = Array.isArray(request.quotas) ? request.quotas.filter(isRecord) : [];
  const quotasOn = (column: number): Fields[] =>
    quotas.filter(
      ({ [field]: name }) =>
        typeof name === 'string' && typedForm(name) === typedForm(names.get(column) ?? ''),
    );
  const [grouping, unused] = [true, false].map((isUsed) =>
    others.filter((column) => quotasOn(column).length > 0 === isUsed),
  );
  columns.checkShown([...used, ...grouping], context);
  const free = AMOUNTS.filter(
    (amount) => !columnOf.has(amount) && (amount === 'penalty' || !context.pairing),
  );
  askOfNumbers(columns, unused, free, roster.noun, context);

  const reading = {
    ...matched,
    outline,
    roster,
    request,
    context,
    asksOfGaps: context.asked?.length === earlier,
  };
  askOfAbsent([...columnOf.keys()], grouping.length > 0, reading);
  const fields: Fields = { [field]: matched.ids, ...amountFields(columnOf, reading) };
  // A quota may spell the header in its own way.
  const attributes = [...names].flatMap(([column, header]) => {
    const spellings = new Set(quotasOn(column).map((quota) => String(quota[field])));
    return [...(spellings.size > 0 ? spellings : [header])].map((name) => [
      name,
      attributeOf(name, column, quotasOn(column), reading),
    ]);
  });
  const given = request[`${prefix}Attributes`];
  if (!context.pairing && attributes.length > 0)
    fields[`${prefix}Attributes`] = { ...(isRecord(given) && given), ...Object.fromEntries(attributes) };
  const idle = [...columns.ignored, ...unused].map((column) => columns.header(column));
  told.ignored.push(
    ...[...idle, ...columns.leftOut()].filter(Boolean),
    ...matched.passedOver.filter(Boolean).slice(0, 100),
  );
  const max = columnOf.get('max');
  return { fields, maxHeader: max === undefined ? undefined : columns.header(max) };
}
