// Reads the columns that the request's rules name, in a table of vertices or of points: attributes, demands and marks.

import { quote } from '../../model/errors.js';
import type { Noun } from '../../model/nouns.js';
import type { Place } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import { firstFew } from '../../model/words.js';
import { IdFinder, typedForm } from '../file/likeness.js';
import { aliasOf } from '../file/names.js';
import { conditionRules } from '../resolve/conditions.js';
import { groupQuestions, isFlag } from '../resolve/doubts.js';
import { badParameter, invalid } from '../resolve/faults.js';
import { detached, type SideName } from '../resolve/ids.js';
import { ask } from '../resolve/questions.js';
import { saysYes } from '../table/names.js';
import { findColumn } from '../table/selection.js';
import { cellFault, nameAt, type Row, textOf } from '../table/sheet.js';
import { readerOf } from '../table/values.js';
import { type Columns, isNo } from './columns.js';
import type { PartContext } from './part.js';

/** A rule uses this column. `name` is an attribute as the rule spells it, or else a field. */
export interface RuleColumn {
  column: number;
  name: string;
  kind: 'optional' | 'quota' | 'flag' | 'condition' | 'within' | 'amount' | 'orNone';
}

/** This has the line of each vertex of a side, and what is needed to read it. */
export interface Lines {
  columns: Columns;
  side: SideName;
  noun: Noun;
  ids?: string[];
  rows: (Row | undefined)[];
  request: Fields;
  context: PartContext;
  /** This is false while a question about a name or a column is open, as its answer may fill the gaps. */
  asksAboutGaps: boolean;
}

const OWN_HEADERS = { openCost: /^open(ing)? ?costs?$/, orNone: /^(or ?none|(may|can) close|optional)\??$/ };

/** A vertex with no number gets these defaults. Other fields have none. */
const DEFAULTS: Fields = { rowDemand: 1, colOpenCost: 0 };

export function ruleColumns(
  columns: Columns,
  { field }: SideName,
  request: Fields,
  { parameters }: PartContext,
): RuleColumn[] {
  const found = new Map<string, RuleColumn>();
  const filled = columns.filled();
  const add = (name: string, kind: RuleColumn['kind'], header: unknown = name): void => {
    const [column, twin] = filled.filter(
      (one) => typeof header === 'string' && header && typedForm(columns.header(one)) === typedForm(header),
    );
    if (twin !== undefined)
      throw invalid(`Two columns are headed ${columns.title(twin)}. Give each its own header.`);
    if (column !== undefined) found.set(`${kind === 'amount'} ${name}`, { column, name, kind });
  };
  // Where several rules name one column, the later ones here are stricter about gaps, and replace the earlier.
  if (field === 'rows' && 'together' in parameters) add(`${parameters.together}`, 'optional');
  const quotas = (Array.isArray(request.quotas) ? request.quotas.filter(isRecord) : []).filter(
    (quota) => typeof quota[field] === 'string',
  );
  for (const quota of quotas) if (quota.is !== undefined) add(`${quota[field]}`, 'flag');
  for (const quota of quotas) if (quota.is === undefined) add(`${quota[field]}`, 'quota');
  for (const { rule, attribute } of conditionRules(request))
    add(attribute, rule === 'within' ? rule : 'condition');
  if (field === 'rows')
    for (const name of ['rowDemand', 'priority']) add(name, 'amount', request[name] ?? null);
  if (field !== 'cols' || (!columns.hasHeader && !parameters.openCost && !parameters.orNone))
    return [...found.values()];
  const own = (['openCost', 'orNone'] as const).flatMap((key): RuleColumn[] => {
    const named = parameters[key];
    const column =
      named === undefined
        ? filled.find((one) => OWN_HEADERS[key].test(typedForm(columns.header(one))))
        : findColumn(columns.table, named, key);
    if (column === undefined) return [];
    return [
      key === 'orNone'
        ? { column, name: 'colLoad', kind: key }
        : { column, name: 'colOpenCost', kind: 'amount' },
    ];
  });
  return [...found.values(), ...own];
}

function numberReader(
  column: number,
  { columns: { table, hasHeader }, context }: Lines,
): (row: Row | undefined) => number {
  const at = table.left + column;
  const reader = readerOf(table, hasHeader, [column], context);
  return (row) => {
    const text = textOf(row?.cells[at]);
    if (!row || text === '') return Number.NaN;
    const value = reader.read(row.cells[at], row.line, at);
    if (Number.isNaN(value))
      throw cellFault(table.sheet, row.line, at, `is ${quote(text)}, but must be a finite number.`);
    return value;
  };
}

const placeOf = (index: number, column: number, { columns: { table }, rows }: Lines): Place =>
  table.sheet.at(rows[index]?.line, table.left + column);

const isOut = (index: number, { rows, context }: Lines): boolean =>
  !rows[index] && context.parameters.others === 'out';

function askAboutGaps(gaps: number[], column: number, byDefault: unknown, lines: Lines): void {
  const { columns, ids, noun, context } = lines;
  const names = firstFew(gaps, 10, (index) => quote(ids?.[index] ?? `${index}`));
  const fill = { label: 'Fill in what is missing' };
  ask(context, {
    about: 'default_amount',
    place: placeOf(gaps[0], column, lines),
    text: `There is nothing under ${columns.title(column)} for the ${noun.many} ${names}. What holds for them?`,
    choices:
      byDefault === undefined
        ? [fill]
        : [{ label: `They have ${byDefault}`, set: { blanks: 'default' } }, fill],
  });
}

function amountsOf({ column, name }: RuleColumn, lines: Lines): Float64Array {
  const { rows, request, context } = lines;
  const stated = typeof request[name] === 'number' ? request[name] : undefined;
  if (typeof request[name] === 'object')
    throw badParameter(name, 'The table gives this too. Give it in one place.');
  const amounts = Float64Array.from(rows, numberReader(column, lines));
  const gaps = [...amounts.keys()].filter((index) => Number.isNaN(amounts[index]) && !isOut(index, lines));
  const isSettled = stated !== undefined || (context.parameters.blanks === 'default' && name in DEFAULTS);
  if (gaps.length > 0 && !isSettled && lines.asksAboutGaps) askAboutGaps(gaps, column, DEFAULTS[name], lines);
  return amounts.map((amount) => (Number.isNaN(amount) ? Number(stated ?? DEFAULTS[name] ?? 0) : amount));
}

function flagsOf(column: number, { columns: { table }, rows }: Lines, byDefault: boolean): boolean[] {
  return rows.map((row) => {
    const text = row ? nameAt(table.sheet, row, table.left + column) : '';
    if (!row || text === '') return byDefault;
    if (isNo(text) || saysYes(text) || /^(1|x|true)$/i.test(text)) return !isNo(text);
    throw cellFault(table.sheet, row.line, table.left + column, `is ${quote(text)}, but must be yes or no.`);
  });
}

/** The spellings of each attribute's values. "North" and "north" are one value, on either side. */
export type Spellings = Map<string, IdFinder>;

/** Returns a value or null for each vertex. What the request gives by id fills the table's gaps. */
export function attributeValues(
  { column, name, kind }: Omit<RuleColumn, 'kind'> & Partial<RuleColumn>,
  lines: Lines,
  spellings: Spellings,
): unknown[] {
  const { columns, side, ids, rows, request, context } = lines;
  const { sheet, left } = columns.table;
  const parameter = `${side.prefix}Attributes`;
  const all = request[parameter] ?? {};
  const given = isRecord(all) && Object.hasOwn(all, name) ? all[name] : {};
  const clash = (): Error =>
    badParameter(
      parameter,
      `It repeats the column ${quote(name)} of the table. Give each value in one place.`,
    );
  if (!isRecord(all) || !isRecord(given)) throw clash();
  const groups = spellings.get(name) ?? new IdFinder([], context.parameters.ids === 'exact');
  spellings.set(name, groups);
  const numberIn = kind === 'within' ? numberReader(column, lines) : undefined;
  const gaps: number[] = [];
  const values = rows.map((row, index) => {
    const own = row && (kind ? nameAt(sheet, row, left + column) : textOf(row.cells[left + column]));
    const other = ids && Object.hasOwn(given, ids[index]) ? given[ids[index]] : undefined;
    if (own && other !== undefined && other !== own) throw clash();
    if (!own && other === undefined && !isOut(index, lines)) gaps.push(index);
    // A vertex that takes no part, or is still asked about, gets a placeholder so that the rule can be read.
    const isRequired = kind === 'within' || kind === 'condition';
    if (!own && other == null) return isRequired && other === undefined ? (numberIn ? 0 : '') : null;
    if (numberIn) return own ? numberIn(row) : other;
    const text = own ? (kind && aliasOf(own, context)) || own : String(other);
    return groups.spellingOf(detached(text));
  });
  const isUsedByRule = kind !== undefined && kind !== 'optional';
  if (!isUsedByRule || gaps.length === 0 || !lines.asksAboutGaps || isFlag(groups.ids, kind === 'flag'))
    return values;
  if (!ids || kind === 'within') {
    askAboutGaps(gaps, column, undefined, lines);
    return values;
  }
  const indexOf = new Map(gaps.map((index) => [ids[index], index]));
  const ungrouped = {
    parameter,
    attribute: name,
    ids: [...indexOf.keys()],
    groups: groups.ids,
    isRequired: kind === 'condition',
    placeOf: (id: string) => placeOf(indexOf.get(id) ?? 0, column, lines),
  };
  for (const question of groupQuestions(ungrouped, lines.noun.many)) ask(context, question);
  return values;
}

/** Returns the fields that these columns give. `more` are further attributes. */
export function ruleFields(
  found: RuleColumn[],
  lines: Lines,
  spellings: Spellings,
  more: [string, unknown[]][] = [],
): Fields {
  const { request, side } = lines;
  const fields: Fields = {};
  const attributes = [...more];
  for (const rule of found) {
    if (rule.kind === 'amount') fields[rule.name] = amountsOf(rule, lines);
    else if (rule.kind !== 'orNone') attributes.push([rule.name, attributeValues(rule, lines, spellings)]);
    else {
      const { colLoad = {} } = request;
      const load = isRecord(colLoad) ? colLoad : { min: colLoad, max: colLoad };
      fields.colLoad = { ...load, orNone: flagsOf(rule.column, lines, load.orNone === true) };
    }
  }
  const given = request[`${side.prefix}Attributes`];
  if (attributes.length > 0)
    fields[`${side.prefix}Attributes`] = { ...(isRecord(given) && given), ...Object.fromEntries(attributes) };
  return fields;
}
