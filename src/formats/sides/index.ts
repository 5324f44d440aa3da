// Reads the main file with the parts beside it. Each part becomes fields of the request, as if JSON had stated them.

import { faultError, questionError } from '../../model/errors.js';
import { formOf, PAIR_PARTS, PARTS, type PartName } from '../../model/fields.js';
import { nounsOf } from '../../model/nouns.js';
import type { Notes, Side } from '../../model/problem.js';
import { type Fields, isRecord } from '../../model/records.js';
import { type FileContext, fileContext, type Stated, submatrix } from '../file/context.js';
import { IdFinder } from '../file/likeness.js';
import { aliasOf, askWho, findName, UNKNOWN } from '../file/names.js';
import type { ReadContext } from '../resolve/context.js';
import { withPlainMemory } from '../resolve/context.js';
import { hasDemands } from '../resolve/demands.js';
import { PAIR_USED_ONCE } from '../resolve/doubts.js';
import { badParameter, isList } from '../resolve/faults.js';
import { isPairing } from '../resolve/goal.js';
import { sideNames } from '../resolve/ids.js';
import { indices, sumOf } from '../resolve/lists.js';
import { type Attempt, ask, attempt } from '../resolve/questions.js';
import { NumberTable } from '../resolve/table.js';
import { amountNamed } from '../table/names.js';
import type { SidePart, Submission } from '../upload/index.js';
import { askAboutAttributes } from './attribute-doubts.js';
import {
  boundedQuotas,
  type Grouping,
  groupingsIn,
  withListedMembers,
  withOpenQuota,
} from './group-table.js';
import { openList } from './pair-columns.js';
import { pairsOfSheet } from './pair-list.js';
import { checkPartParameters, inPart, type Report } from './part.js';
import { readPoints } from './points.js';
import { Roster } from './roster.js';
import { fieldsOfTable } from './vertex-fields.js';
import { bestOutline, listedIds } from './vertex-lines.js';
import { type Outline, openVertexTable, outlinesOf } from './vertex-table.js';

type ReadMain = (
  submission: Submission,
  context: ReadContext,
  listed?: FileContext['listed'],
) => Promise<Stated>;

interface SideTable {
  part: SidePart;
  /** This is 0 for the rows and 1 for the columns. */
  side: number;
  outlines: Outline[];
}

const countUnknown = ({ asked }: Attempt<Stated>): number =>
  asked.filter(({ about }) => about === 'unknown_name').length;

/**
 * Choices name the ids of the columns' table, which can be read in several ways. The way that matches the most
 * choices wins.
 */
async function readBesideTables(
  read: (context: ReadContext, listed: FileContext['listed']) => Promise<Stated>,
  tables: SideTable[],
  context: FileContext,
): Promise<Stated> {
  // A row that made no choices takes part once the user has said so.
  const confirmed = Object.keys(context.parameters.aliases ?? {}).filter(
    (name) => aliasOf(name, context) === name,
  );
  const [ofRows, ofCols] = [0, 1].map((side) => tables.find((table) => table.side === side));
  const rows =
    ofRows &&
    (await inPart(ofRows.part, context, (own) => {
      const all = new Set(
        confirmed.length > 0 ? ofRows.outlines.flatMap((outline) => listedIds(outline, own)) : [],
      );
      return confirmed.filter((name) => all.has(name));
    }));
  if (!ofCols) return read(context, { rows });
  let best: (Attempt<Stated> & { outline: Outline }) | undefined;
  for (const outline of ofCols.outlines) {
    const cols = await inPart(ofCols.part, context, (own) => listedIds(outline, own));
    const tried = await attempt((asked) => read({ ...context, asked }, { rows, cols }));
    if (!best || (tried.result && countUnknown(tried) < countUnknown(best))) best = { ...tried, outline };
    if (countUnknown(best) === 0) break;
  }
  for (const question of best?.asked ?? []) ask(context, question);
  if (!best?.result) throw best?.error ?? questionError([]);
  if (best.result.notes?.places) ofCols.outlines = [best.outline];
  return best.result;
}

/** A row that a side table has added gets null in the attributes of the main table. */
function withPaddedAttributes(request: Fields): Fields {
  const { rows, rowAttributes } = request;
  if (!Array.isArray(rows) || !isRecord(rowAttributes)) return request;
  const padded = (values: unknown): unknown =>
    Array.isArray(values) && values.length < rows.length ? rows.map((_, at) => values[at] ?? null) : values;
  return {
    ...request,
    rowAttributes: Object.fromEntries(
      Object.entries(rowAttributes).map(([name, values]) => [name, padded(values)]),
    ),
  };
}

/** A vertex that only a side table has gets a line of the matrix, with no allowed pair. */
function withAddedVertices(request: Fields, context: FileContext): Fields {
  const { matrix } = request;
  if (!(matrix instanceof NumberTable)) return request;
  const [rows, cols] = sideNames(context.pairing).map(({ field }, at) => {
    const ids = request[field];
    return Array.isArray(ids) ? ids.length : [matrix.rowCount, matrix.colCount][at];
  });
  if (rows <= matrix.rowCount && cols <= matrix.colCount) return request;
  return { ...request, matrix: submatrix(matrix, indices(rows), indices(cols), context) };
}

const SUPPLY_OR_DEMAND =
  /supply|demand|stock|angebot|bedarf|nachfrage|offre|oferta|domanda|запас|спрос|потребност/i;

/** Loads from files are supplies and demands where their headers or their place say so, or where they balance. */
function looksLikeTransport(request: Fields, headers: string[], { parameters }: FileContext): boolean {
  const [rows, cols] = [request.rowLoad, request.colLoad].map((load) => {
    const max = isRecord(load) ? load.max : load;
    return (isList(max) ? Array.from(max) : [max]) as number[];
  });
  if (![rows, cols].every((loads) => loads.some((load) => load > 1 || load % 1 > 0))) return false;
  const { rowMaxFrom, colMaxFrom, repeats } = parameters;
  const named = [...headers, rowMaxFrom, colMaxFrom].filter((name) => name !== undefined);
  if (named.some((name) => SUPPLY_OR_DEMAND.test(`${name}`))) return true;
  if (rows.length === 1 || cols.length === 1 || (named.length < 2 && !repeats)) return false;

  const overflows = (loads: number[], others: number[]): boolean =>
    loads.some((load) => load > others.length);
  const varies = (loads: number[]): boolean => loads.some((load) => load !== loads[0]);
  const isBalanced = sumOf(rows) === sumOf(cols) && varies(rows) && varies(cols);
  return headers.length === 0 || isBalanced || (overflows(rows, cols) && overflows(cols, rows));
}

/**
 * Beside a file, an unknown id in the request's own fields is treated as one in a file is: by its alias, or by a
 * question.
 */
function unknownIdFinder(asks: boolean, context: FileContext): ReadContext['findUnknownId'] {
  const finders = new Map<Side, IdFinder>();
  return (id, side, parameter) => {
    if (!side.ids) return undefined;
    const finder = finders.get(side) ?? new IdFinder(side.ids, true);
    finders.set(side, finder);
    const index = findName(id, finder, context);
    if (index !== UNKNOWN) return Math.max(index, -1);
    const [field] = parameter.split(/[.[]/);
    if (formOf(field) === 'chargedPairs' || context.parameters.unknown === 'skip') return -1;
    if (!asks) return undefined;
    const place = { parameter: field };
    askWho(
      id,
      side.ids,
      { place, where: 'An entry', among: 'the ids of its side', entry: 'the entry' },
      context,
    );
    return -1;
  };
}

function groupingsOf({ side, outlines: [{ columns, idColumns }] }: SideTable): Grouping[] {
  const isAttribute = (column: number): boolean =>
    !idColumns.includes(column) && columns.header(column) !== '' && !amountNamed(columns.header(column));
  return columns
    .filled()
    .filter(isAttribute)
    .map((column) => ({
      side: side === 0 ? 'rows' : 'cols',
      name: columns.header(column),
      values: columns.sample(column),
    }));
}

/** Adds what the tables of vertices and the lists of pairs say. Returns the headers of the tables' `max` columns. */
async function addParts(
  stated: Stated,
  tables: SideTable[],
  parts: SidePart[],
  report: Report,
  context: FileContext,
): Promise<string[]> {
  const headings: NonNullable<Notes['headings']> = { ...stated.notes?.headings };
  const rosterOf = (side: number): Roster => {
    const name = sideNames(context.pairing)[side];
    return new Roster(stated.request, name, nounsOf(headings)[name.field], context);
  };
  const maxHeaders: string[] = [];
  const has = (name: PartName): boolean => parts.some((part) => part.name === name);
  for (const table of tables) table.outlines = [bestOutline(table.outlines, rosterOf(table.side))];
  const ofGroups = parts.find(({ name }) => name === 'groupTable');
  const groupOutlines =
    ofGroups &&
    (await inPart(ofGroups, context, async (own) => {
      const outlines = outlinesOf(await openVertexTable(ofGroups, own), own);
      const ofTables = tables.flatMap(groupingsOf).reverse();
      const listing = withListedMembers(outlines[0], [rosterOf(1), rosterOf(0)], stated.request, own);
      if (listing) stated.request = listing;
      const groupings = [...ofTables, ...groupingsIn(stated.request)];
      stated.request = withOpenQuota(outlines, groupings, stated.request, own);
      return outlines;
    }));
  for (const { part, side, outlines } of tables) {
    const [outline] = outlines;
    headings[side === 0 ? 'row' : 'col'] ||= outline.columns.header(outline.idColumns[0]) || undefined;
    const chosen = side === 1 && stated.notes?.places && new Set(stated.notes.places.cols);
    const use = {
      isNamed: chosen ? (index: number) => chosen.has(index) : undefined,
      mayAdd: !stated.request.points,
      otherSide: () => rosterOf(1 - side),
      hasRankings: has('colChoices'),
      hasSizes: has('pairDemand'),
    };
    const { fields, maxHeader } = await inPart(part, context, (own) =>
      fieldsOfTable(outline, rosterOf(side), use, stated.request, report, own),
    );
    const grew =
      side === 0 && Array.isArray(fields.rows) && fields.rows.length > (rosterOf(0).count ?? Infinity);
    stated.request = { ...stated.request, ...fields };
    if (grew) stated.request = withPaddedAttributes(stated.request);
    if (maxHeader !== undefined) maxHeaders.push(maxHeader);
  }
  if (tables.length > 0) stated.request = withAddedVertices(stated.request, context);
  askAboutAttributes(stated.request, report.spellings, context);
  if (ofGroups && groupOutlines) {
    const quotas = await inPart(ofGroups, context, (own) =>
      boundedQuotas(groupOutlines, stated.request, report, own),
    );
    stated.request = { ...stated.request, quotas };
  }
  let sides: Roster[] | undefined;
  for (const name of PAIR_PARTS) {
    for (const part of parts.filter((one) => one.name === name)) {
      sides ??= [rosterOf(0), rosterOf(1)];
      const source = { part: name, sides, headings };
      const pairs = await inPart(part, context, async (own) =>
        pairsOfSheet(await openList(part, source, own), source, stated.request, report, own),
      );
      stated.request = { ...stated.request, [name]: pairs };
    }
  }
  if (parts.length > 0) stated.notes = { ...stated.notes, headings };
  return maxHeaders;
}

export async function readWithSides(
  submission: Submission,
  outer: ReadContext,
  readMain: ReadMain,
): Promise<Stated & Pick<ReadContext, 'findUnknownId'>> {
  const { sides, parameters, fields } = submission;
  checkPartParameters(parameters, sides);
  const { parts: _parts, unknown: _unknown, ...ofMain } = parameters;
  const main = { ...submission, parameters: ofMain };
  const pairing = isPairing(fields, outer.route);
  const base: FileContext = { ...outer, parameters, fields: {}, objective: 'min', pairing };
  const report: Report = { ignored: [], remarks: [], spellings: new Map() };
  const tables: SideTable[] = [];
  for (const part of sides.filter(({ name }) => PARTS[name].lists === 'vertices')) {
    const outlines = await inPart(part, base, async (own) =>
      outlinesOf(await openVertexTable(part, own), own),
    );
    tables.push({ part, side: part.name === 'rowTable' ? 0 : 1, outlines });
  }
  tables.sort((one, other) => one.side - other.side);
  const statesRules = Object.values(fields).some((field) => typeof field === 'object');
  let stated: Stated;
  if (parameters.metric || sides.some(({ name }) => name === 'rowPoints'))
    stated = await readPoints(submission, report, fileContext(submission, outer));
  else if (tables.length === 0)
    stated = await readMain(main, outer, sides.length > 0 || statesRules ? {} : undefined);
  else
    stated = await readBesideTables(
      ({ asked }, listed) => readMain(main, { ...withPlainMemory(outer), asked }, listed),
      tables,
      base,
    );

  const context = { ...base, pairing: isPairing(stated.request, outer.route) };
  const isOwnJson = !stated.notes && !submission.stated;
  const unfit = context.pairing && sides.find(({ name }) => !PARTS[name].pairing && name !== 'colTable');
  if (unfit)
    throw faultError('invalid_input', {
      place: { part: unfit.name },
      text: 'A pairing has no use for this file.',
    });
  const namesAnyone = sides.length > 0 || statesRules || isOwnJson;
  if (parameters.unknown && !namesAnyone)
    throw badParameter('unknown', 'It has no effect without a side table or a list of pairs.');
  // The side tables spell an attribute's values as the main table does.
  const { rowAttributes } = stated.request;
  for (const [name, values] of Object.entries(stated.notes && isRecord(rowAttributes) ? rowAttributes : {})) {
    const texts = Object.values(Object(values)).filter((value) => typeof value === 'string');
    if (!report.spellings.has(name))
      report.spellings.set(name, new IdFinder(new Set(texts), parameters.ids === 'exact'));
  }
  const { weights, missing, mutual, together } = parameters;
  const added = sides.filter(({ name }) => name === 'add');
  if (added.length > 0 || (weights ?? missing ?? mutual) !== undefined)
    await (await import('../combine/sum.js')).addValues(stated, added, context);
  const maxHeaders = await addParts(stated, tables, sides, report, context);
  for (const part of sides.filter(({ name }) => name === 'pairDemand' || name === 'colChoices'))
    await (await import('../combine/second-values.js')).addSecondValues(stated, part, context);
  if (together !== undefined)
    (await import('../combine/together.js')).keepTogether(stated, together, context);
  const countsPairs = stated.request.pairLoad === undefined && !hasDemands(stated.request);
  if (countsPairs && looksLikeTransport(stated.request, maxHeaders, context)) {
    ask(context, PAIR_USED_ONCE);
    stated.request = { ...stated.request, pairLoad: 'unlimited' };
  }
  const { request, notes, afterResolve } = stated;
  if (notes) {
    const layout = ['matrix', 'edges', 'points'].find((field) => field in request) ?? 'matrix';
    notes.reading ??= { format: submission.stated ? 'arrays' : 'json', layout, ignored: [] };
    notes.reading.ignored = [...new Set([...notes.reading.ignored, ...report.ignored])];
    if (report.remarks.length > 0) notes.remarks = [...(notes.remarks ?? []), ...report.remarks];
  }
  return { request, notes, afterResolve, findUnknownId: unknownIdFinder(!isOwnJson, context) };
}
