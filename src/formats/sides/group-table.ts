// `groupTable` has a line for each value of one attribute, such as each supervisor, with its own min or max. It becomes
// a quota.

import { questionError, quote } from '../../model/errors.js';
import { nounsOf } from '../../model/nouns.js';
import { withChoice } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import { capitalised, someOf } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { IdFinder, typedForm } from '../file/likeness.js';
import { askWho, UNKNOWN } from '../file/names.js';
import { invalid } from '../resolve/faults.js';
import { COLS } from '../resolve/ids.js';
import { ask } from '../resolve/questions.js';
import { isSeries } from '../table/names.js';
import { cellFault, nameAt } from '../table/sheet.js';
import { isNumber } from '../table/spelling.js';
import type { PartContext, Report } from './part.js';
import { GROUPS, Roster } from './roster.js';
import { amountColumns, amountsReader, askAboutNumbers, loadMeanings } from './vertex-amounts.js';
import { bestOutline, listedIds, matchLines } from './vertex-lines.js';
import { linesOf, type Outline } from './vertex-table.js';

/** An attribute that a table of groups could be about, with some of its values. */
export interface Grouping {
  side: 'rows' | 'cols';
  name: string;
  values: unknown[];
}

const attributesField = (side: string): string => (side === 'rows' ? 'rowAttributes' : 'colAttributes');

/** Returns the attributes that the request itself gives. */
export function groupingsIn(request: Fields): Grouping[] {
  return (['cols', 'rows'] as const).flatMap((side) => {
    const all = request[attributesField(side)];
    return Object.entries(isRecord(all) ? all : {}).map(([name, values]) => ({
      side,
      name,
      values: Object.values(Object(values)),
    }));
  });
}

/** Splits a cell into names. Spaces separate them only where all are numbers. */
const membersIn = (text: string): string[] =>
  text.split(/^[\d\s]+$/.test(text) ? /\s+/ : /[;,|\n]/).flatMap((piece) => piece.trim() || []);

/** Finds a vertex by its name or, where the ids form a series, by its number: 46 is "Project 46". */
function memberFinder(roster: Roster): (name: string) => number {
  const numbers = isSeries(roster.ids) ? roster.ids.map((id) => id.match(/\d+/g)?.join(' ')) : [];
  const byNumber = new Map(numbers.map((number, index) => [number, index]));
  return (name) => (roster.find(name) === UNKNOWN ? (byNumber.get(name) ?? UNKNOWN) : roster.find(name));
}

/** If a column lists each group's members, returns the request with the attribute that this amounts to. */
export function withListedMembers(
  outline: Outline,
  sides: Roster[],
  request: Fields,
  context: PartContext,
): Fields | undefined {
  const { columns, idColumns } = outline;
  const { sheet, left } = columns.table;
  for (const roster of sides.filter(({ hasIds }) => hasIds)) {
    const find = memberFinder(roster);
    const column = columns.filled().find((one) => {
      const cells = columns.sample(one);
      const known = cells.filter((text) => [text, ...membersIn(text)].some((name) => find(name) >= 0));
      return !idColumns.includes(one) && !known.every(isNumber) && 2 * known.length > cells.length;
    });
    if (column === undefined) continue;
    const groupOf = new Map<string, string>();
    const earlier = context.asked?.length;
    for (const { id: group, row } of linesOf(outline, context)) {
      const text = nameAt(sheet, row, left + column);
      const where = `${capitalised(sheet.place(row.line))} of the table of the groups`;
      const place = sheet.at(row.line, left + column);
      const mention = { place, where, among: `the ${roster.noun.many}`, entry: 'the name' };
      for (const name of find(text) >= 0 ? [text] : membersIn(text)) {
        if (find(name) === UNKNOWN && context.parameters.unknown !== 'skip')
          askWho(name, roster.ids, mention, context);
        if (find(name) < 0) continue;
        const id = roster.ids[find(name)];
        if ((groupOf.get(id) ?? group) !== group)
          throw cellFault(
            sheet,
            row.line,
            left + column,
            `names ${quote(id)}, and so does ${quote(groupOf.get(id) ?? '')}. Each may be in only one group.`,
          );
        groupOf.set(id, group);
      }
    }
    // Reading stops at a misspelt name, or the vertex that it stands for would be asked about as one with no group.
    if (context.asked?.length !== earlier) throw questionError([]);
    columns.setAside([column]);
    const attribute = { [columns.header(idColumns[0]) || 'group']: Object.fromEntries(groupOf) };
    // What the request gives by id fills the table's gaps.
    const field = attributesField(roster.name.field);
    return { ...request, ...withChoice({ [field]: attribute }, { [field]: request[field] ?? {} }) };
  }
  return undefined;
}

/**
 * Adds a quota with no bounds yet, on the attribute whose values the table lists. If the user gave a quota with no
 * bounds, that one is used, as it says which attribute is meant and how it counts.
 */
export function withOpenQuota(
  outlines: Outline[],
  groupings: Grouping[],
  request: Fields,
  context: PartContext,
): Fields {
  const { quotas = [] } = request;
  if (!Array.isArray(quotas) || quotas.some(isOpen)) return request;
  const listed = new IdFinder(new Set(outlines.flatMap((outline) => listedIds(outline, context))), false);
  const heading = typedForm(outlines[0].columns.header(outlines[0].idColumns[0]));
  const scores = groupings.map(({ name, values }) => {
    const known = new Set(values.map((value) => listed.find(String(value))).filter((index) => index >= 0));
    return known.size > 0 && typedForm(name) === heading ? Infinity : known.size;
  });
  const best = Math.max(0, ...scores);
  if (best === 0)
    throw invalid(
      `Its ids, such as ${quote(listed.ids[0] ?? '')}, must be the values of an attribute, as in a column of a side table. No attribute has them, and no column lists their members.`,
    );
  const { side, name } = groupings[scores.indexOf(best)];
  return { ...request, quotas: [...quotas, { [side]: name }] };
}

const isOpen = (quota: unknown): quota is Fields =>
  isRecord(quota) && quota.min === undefined && quota.max === undefined;

function groupsOf(quota: Fields, request: Fields, context: FileContext): Roster {
  const side = quota.rows === undefined ? 'cols' : 'rows';
  const { values = [] } =
    groupingsIn(request).find((one) => one.side === side && one.name === quota[side]) ?? {};
  const groups = [...new Set(values.filter((value) => value !== null && value !== '').map(String))];
  const { cols: noun } = nounsOf({ col: `${quota[side]}` });
  return new Roster({ cols: groups }, COLS, noun.one === 'column' ? GROUPS : noun, context);
}

/** Returns the request's quotas, with the table's bounds in the one that had none. */
export function boundedQuotas(
  outlines: Outline[],
  request: Fields,
  report: Report,
  context: PartContext,
): unknown {
  const { quotas } = request;
  const open = Array.isArray(quotas) ? quotas.find(isOpen) : undefined;
  if (!Array.isArray(quotas) || !open) return quotas;
  const roster = groupsOf(open, request, context);
  const outline = bestOutline(outlines, roster);
  const { columns, idColumns } = outline;
  const earlier = context.asked?.length;
  const use = { mayAdd: false, otherSide: () => roster };
  const { ids, lines, passedOver } = matchLines(outline, roster, use, context);
  const columnOf = amountColumns(outline, context);
  columnOf.delete('penalty');
  const used = [...idColumns, ...columnOf.values()];
  const unused = columns.unused(used, context);
  const free = (['max', 'min'] as const).filter((end) => !columnOf.has(end));
  if (
    !askAboutNumbers(columns, unused, loadMeanings(free, roster.noun, columns), roster.noun, context) &&
    columnOf.size === 0
  )
    throw invalid('It needs a column of numbers: the min or the max of each group.');
  const read = amountsReader(columns, columnOf, undefined, context);
  const bounds = [...columnOf.keys()].map((end) => {
    const numbers = ids.map((id, at) => [id, lines[at] ? read(lines[at].row, end) : Number.NaN] as const);
    return [end, { byId: Object.fromEntries(numbers.filter(([, bound]) => !Number.isNaN(bound))) }] as const;
  });
  const unbounded = ids.filter((id) => bounds.every(([, { byId }]) => !Object.hasOwn(byId, id)));
  if (unbounded.length > 0 && context.asked?.length === earlier && context.parameters.others !== 'default')
    ask(context, {
      about: 'default_amount',
      place: {},
      text: `The table of the ${roster.noun.many} has no bound for ${someOf(unbounded, 10)}. What holds for them?`,
      choices: [
        { label: 'They have no bound', set: { others: 'default' } },
        { label: 'Fill in what is missing' },
      ],
    });
  report.ignored.push(...columns.leftOut(unused, passedOver));
  return quotas.map((quota) => (quota === open ? { ...open, ...Object.fromEntries(bounds) } : quota));
}
