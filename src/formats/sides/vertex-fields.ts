// Turns the lines of a `rowTable` or a `colTable` into fields of a request: ids, loads, penalties and attributes.

import { quote } from '../../model/errors.js';
import type { Choice } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import { capitalised, firstFew, someOf } from '../../model/words.js';
import { hasDemands } from '../resolve/demands.js';
import { badParameter, invalid } from '../resolve/faults.js';
import { isStable } from '../resolve/goal.js';
import { ask } from '../resolve/questions.js';
import { type Amount, namesDemand } from '../table/names.js';
import { roughNumber } from '../table/spelling.js';
import type { PartContext, Report } from './part.js';
import type { Roster } from './roster.js';
import { attributeValues, type Lines, type RuleColumn, ruleColumns, ruleFields } from './rule-columns.js';
import {
  AMOUNTS,
  amountColumns,
  amountsReader,
  askAboutNumbers,
  loadMeanings,
  type Meaning,
} from './vertex-amounts.js';
import { type Matched, matchLines, type TableRole } from './vertex-lines.js';
import type { Outline } from './vertex-table.js';

const DEFAULTS = { min: 0, max: 1, penalty: 0 };

/** This is a table whose lines have been matched to vertices. */
interface Reading extends Matched {
  outline: Outline;
  roster: Roster;
  request: Fields;
  context: PartContext;
  /** This is false while a question about a name or a column is open, as its answer may fill the gaps. */
  asksAboutGaps: boolean;
}

function fieldOf(amount: Amount, { name }: Roster): string {
  if (amount !== 'penalty') return `${name.prefix}Load`;
  return name.field === 'members' ? amount : `${name.prefix}Penalty`;
}

const parameterOf = (amount: Amount, roster: Roster): string =>
  amount === 'penalty' ? fieldOf(amount, roster) : `${roster.name.prefix}${capitalised(amount)}`;

/** Returns the number that the request gives beside the table. It holds for the vertices that the table leaves open. */
function statedDefault(amount: Amount, { request, roster }: Reading): number | undefined {
  const parameter = fieldOf(amount, roster);
  const field = request[parameter];
  const isRange = isRecord(field) && field.byId === undefined && field.default === undefined;
  const given = amount === 'penalty' || field === undefined ? field : isRange ? field[amount] : null;
  if (given === undefined || typeof given === 'number') return given;
  throw badParameter(
    parameter,
    `It gives the ${amount} of the ${roster.noun.many}, and so does their table. Give it in one place.`,
  );
}

function gapChoices(amounts: Amount[], roster: Roster, byDefault: Choice['set']): Choice[] {
  const defaults = amounts.map((amount) => `a ${amount} of ${DEFAULTS[amount]}`).join(' and ');
  return [
    { label: defaults ? `They have ${defaults}` : 'They take part like the others', set: byDefault },
    ...amounts.map((amount) => ({ label: `They have another ${amount}`, ask: parameterOf(amount, roster) })),
  ];
}

/** A vertex that the table lacks is asked about, unless the request says what holds for it. */
function askAboutAbsent(amounts: Amount[], isGrouping: boolean, reading: Reading): void {
  const { ids, lines, roster, context } = reading;
  const absent = ids.filter((_, index) => !lines[index]);
  const open = amounts.filter(
    (amount) =>
      statedDefault(amount, reading) === undefined && !(amount === 'min' && amounts.includes('max')),
  );
  const isSettled = open.length === 0 && (amounts.length > 0 || isGrouping);
  if (absent.length === 0 || isSettled || context.parameters.others || !reading.asksAboutGaps) return;
  const out = context.pairing ? [] : [{ label: 'They take no part', set: { others: 'out' } }];
  ask(context, {
    about: 'default_amount',
    place: {},
    text: `The table of the ${roster.noun.many} lacks ${someOf(absent, 10)}. ${open.length > 0 ? `What is their ${open.join(' and ')}?` : 'Do they take part?'}`,
    choices: [...gapChoices(open, roster, { others: 'default' }), ...out],
  });
}

const isOut = (index: number, { lines, context }: Reading): boolean =>
  !lines[index] && context.parameters.others === 'out';

function amountFields(columnOf: Map<Amount, number>, isDivisible: boolean, reading: Reading): Fields {
  const { ids, lines, outline, roster, request, context } = reading;
  const read = amountsReader(outline.columns, columnOf, isDivisible, context);
  const fields: Fields = {};
  for (const amount of AMOUNTS) {
    const column = columnOf.get(amount);
    if (column === undefined && (amount === 'penalty' || context.parameters.others !== 'out')) continue;
    if (amount !== 'penalty' && context.pairing)
      throw invalid(
        `The table has a ${amount}, but in a pairing each member has one partner.`,
        column === undefined
          ? []
          : [{ label: 'Leave the column out', set: outline.columns.ignoring([column]) }],
      );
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
    const names = firstFew(blanks, 10, (index) => quote(ids[index]));
    ask(context, {
      about: 'default_amount',
      place: table.sheet.at(lines[blanks[0]]?.row.line, table.left + column),
      text: `The table of the ${roster.noun.many} has nothing under ${outline.columns.title(column)} for ${names}. What holds for them?`,
      choices: gapChoices([amount], roster, { blanks: 'default' }),
    });
  }
  return fields;
}

/** Lists what an unused column of numbers could mean, in this table and this kind of problem. */
function meaningsOf(
  columnOf: Map<Amount, number>,
  rules: RuleColumn[],
  use: TableRole,
  { outline: { columns }, roster, request, context }: Omit<Reading, keyof Matched | 'asksAboutGaps'>,
): Meaning[] {
  const { noun, name } = roster;
  const isRows = name.field === 'rows';
  const other = context.pairing ? noun : use.otherSide().noun;
  const loads = (...amounts: Amount[]): Meaning[] =>
    loadMeanings(
      amounts.filter((amount) => !columnOf.has(amount)),
      noun,
      columns,
      !isRows && hasDemands(request),
    );
  if (context.pairing) return loads('penalty');
  if (isStable(request, context.route)) {
    if (!isRows) return loads('max');
    if (use.hasRankings || request.priority !== undefined || request.colValues !== undefined) return [];
    const says = `what the ${other.many} rank the ${noun.many} by`;
    return [{ says, set: (priority) => ({ priority }), needsHeader: true, isLikely: () => true }];
  }
  const meanings = loads('max', 'min', 'penalty');
  if (
    isRows &&
    request.rowDemand === undefined &&
    request.pairDemand === undefined &&
    (request.pairLoad ?? 1) === 1
  )
    meanings.unshift({
      says: `how much of a ${other.one}'s load each ${noun.one} takes`,
      set: (rowDemand) => ({ rowDemand }),
      needsHeader: true,
      isLikely: namesDemand,
    });
  if (!isRows && !rules.some((rule) => rule.name === 'colOpenCost'))
    meanings.push({
      says: `the cost of using a ${noun.one} at all`,
      set: (openCost) => ({ openCost }),
      isLikely: (header) => /cost|rent|kosten|co[uû]t/i.test(header),
    });
  return meanings;
}

/**
 * A bare "Limit" does not say what it limits. It is no count of pairs if most of its numbers exceed the size of the
 * other side.
 */
function isOtherLimit(column: number, { columns }: Outline, use: TableRole, request: Fields): boolean {
  if (!/^(limit|cap|quota|maximum)$/i.test(columns.header(column))) return false;
  if ((request.pairLoad ?? 1) !== 1 || hasDemands(request) || use.hasSizes) return false;
  const [texts, { count = Infinity }] = [columns.sample(column), use.otherSide()];
  return 2 * texts.filter((text) => roughNumber(text) > count).length > texts.length;
}

/** Returns the fields that change, and the header of the `max`. */
export function fieldsOfTable(
  outline: Outline,
  roster: Roster,
  use: TableRole,
  request: Fields,
  report: Report,
  context: PartContext,
): { fields: Fields; maxHeader?: string } {
  const { columns, idColumns } = outline;
  const earlier = context.asked?.length;
  const matched = matchLines(outline, roster, use, context);
  const rules = ruleColumns(columns, roster.name, request, context);
  const ruled = rules.map(({ column }) => column);
  const columnOf = amountColumns(outline, context, ruled);
  const limit = context.parameters.max === undefined ? columnOf.get('max') : undefined;
  if (limit !== undefined && isOtherLimit(limit, outline, use, request)) columnOf.delete('max');
  const unused = columns.unused([...idColumns, ...columnOf.values(), ...ruled], context);
  const table = { outline, roster, request, context };
  askAboutNumbers(columns, unused, meaningsOf(columnOf, rules, use, table), roster.noun, context);

  const reading = { ...matched, ...table, asksAboutGaps: context.asked?.length === earlier };
  askAboutAbsent([...columnOf.keys()], rules.length > 0, reading);
  const isDivisible =
    request.pairLoad === 'unlimited' ||
    (roster.name.field === 'cols' && (hasDemands(request) || use.hasSizes === true));
  const loads = amountFields(columnOf, isDivisible, reading);
  const lines: Lines = {
    ...reading,
    columns,
    side: roster.name,
    noun: roster.noun,
    rows: matched.ids.map((_, index) => matched.lines[index]?.row),
    request: { ...request, ...loads },
  };
  // The other columns become attributes only where a quota could use them.
  const hasAttributes =
    !context.pairing && !(roster.name.field === 'rows' && isStable(request, context.route));
  const more = (hasAttributes ? unused : []).flatMap((column): [string, unknown[]][] => {
    const name = columns.header(column);
    return name ? [[name, attributeValues({ column, name }, lines, report.spellings)]] : [];
  });
  const fields = {
    [roster.name.field]: matched.ids,
    ...loads,
    ...ruleFields(rules, lines, report.spellings, more),
  };
  report.ignored.push(...columns.leftOut(unused, matched.passedOver));
  const max = columnOf.get('max');
  return { fields, maxHeader: max === undefined ? undefined : columns.header(max) };
}
