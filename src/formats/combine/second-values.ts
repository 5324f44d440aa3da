// Reads the parts that give each pair a second number: how much of a load it takes, or how its column ranks it.

import { type MatchproofError, questionError, quote } from '../../model/errors.js';
import { nounsOf } from '../../model/nouns.js';
import type { Question } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import { someOf } from '../../model/words.js';
import type { FileContext, Stated } from '../file/context.js';
import { badField, invalid } from '../resolve/faults.js';
import { COLS, ROWS } from '../resolve/ids.js';
import { groupBy, indices } from '../resolve/lists.js';
import { PairTable } from '../resolve/pair-table.js';
import { ask, attempt } from '../resolve/questions.js';
import { inPart, type PartContext } from '../sides/part.js';
import { GROUPS, Roster } from '../sides/roster.js';
import { andAlso } from '../table/selection.js';
import type { SidePart } from '../upload/index.js';
import { mergeFields } from '../upload/query.js';
import { countUnknown, type Layer, matchLabels, oriented, readLayer, transposed } from './layer.js';

const MOST_OFFERED = 8;

/** Those who rank the rows are the columns, or the groups of columns that a quota counts, such as supervisors. */
interface Rankers {
  roster: Roster;
  /** Each of them has these columns. */
  members: number[][];
}

function rankersOf(request: Fields, cols: Roster, context: FileContext): Rankers[] {
  const own = { roster: cols, members: Array.from({ length: cols.count ?? 0 }, (_, col) => [col]) };
  const attribute = Array.isArray(request.quotas) ? request.quotas[0]?.cols : undefined;
  const { colAttributes } = request;
  const texts =
    isRecord(colAttributes) && Object.hasOwn(colAttributes, attribute) ? colAttributes[attribute] : undefined;
  if (!Array.isArray(texts) && !isRecord(texts)) return [own];
  const groupOf = (col: number): unknown =>
    Array.isArray(texts) ? texts[col] : Object.hasOwn(texts, cols.ids[col]) ? texts[cols.ids[col]] : null;
  const grouped = indices(own.members.length).filter((col) => groupOf(col) != null);
  const colsOfGroup = groupBy(grouped, (col) => String(groupOf(col)));
  const roster = new Roster({ cols: [...colsOfGroup.keys()] }, COLS, GROUPS, context);
  return [own, { roster, members: [...colsOfGroup.values()] }];
}

function edgesOf(
  layer: Layer,
  rowOf: number[],
  colsOf: (col: number) => number[],
  context: FileContext,
): PairTable {
  const edges = new PairTable('edges', context, (position) => `entry ${position + 1} of its table`);
  layer.visitAll((row, col, value) => {
    if (rowOf[row] >= 0) for (const own of colsOf(col)) edges.push(rowOf[row], own, value);
  });
  return edges;
}

interface Reading {
  layer: Layer;
  rankers: Rankers;
  asked: Question[];
  strangers: number;
}

/**
 * The file may hold choices, with ids in one of its first columns, or numbers. The reading that matches the most
 * names wins.
 */
async function readRankings(
  part: SidePart,
  rows: Roster,
  candidates: Rankers[],
  own: PartContext,
): Promise<Reading> {
  const { max, ...parameters } = own.parameters;
  const { layout, id, unknown } = parameters;
  const asChoices = layout === undefined || layout === 'choices';
  const ways = [
    ...(asChoices ? [{ layout: 'choices' as const }] : []),
    ...(asChoices && id === undefined
      ? [1, 2].map((column) => ({ layout: 'choices' as const, id: column }))
      : []),
    ...(layout === 'choices' ? [] : [{}]),
  ];
  let best: Reading | undefined;
  let failure: MatchproofError | undefined;
  for (const way of ways) {
    const namesRows = 'layout' in way && rows.hasIds && unknown !== 'skip';
    const listed = { cols: namesRows ? rows.ids : undefined, areFinal: true };
    const context = { ...own, listed, maxHeader: max?.toString(), parameters: { ...parameters, ...way } };
    const { asked, result, error } = await attempt((asked) => readLayer(part, { ...context, asked }));
    if (!result) {
      failure ??= asked.length > 0 ? questionError(asked) : error;
      continue;
    }
    for (const rankers of candidates) {
      const turned = transposed(result);
      const layer = result.content.notes?.places ? turned : oriented(turned, [rows, rankers.roster]);
      const strangers =
        asked.length + countUnknown(layer.labels[0], rows) + countUnknown(layer.labels[1], rankers.roster);
      if (!best || strangers < best.strangers) best = { layer, rankers, asked, strangers };
    }
    if (best?.strangers === 0) break;
  }
  // A question that stopped the likeliest reading comes before the unknown names of a less likely one.
  if (!best || (failure?.questions && best.strangers > 0 && !best.layer.content.notes?.places)) throw failure;
  return best;
}

/** Reads the columns' capacities, where they stand beside their rankings. Unused numbers there are asked about. */
function placesOf(
  { content, labels }: Layer,
  colOf: number[],
  request: Fields,
  cols: Roster,
  own: PartContext,
): Fields {
  const { max, ignore } = own.parameters;
  const { counts = [], named } = content;
  if (max !== undefined) {
    if (!named?.max) throw invalid(`It has no column headed ${quote(String(max))}.`);
    const [, ids] = labels;
    const { byId } = named.max as { byId?: Fields };
    if (!byId || typeof ids === 'number') return { colLoad: { max: named.max } };
    const places = ids.flatMap((id, at) =>
      colOf[at] >= 0 && Object.hasOwn(byId, id) ? [[cols.ids[colOf[at]], byId[id]]] : [],
    );
    return { colLoad: { max: { byId: Object.fromEntries(places) } } };
  }
  if (counts.length > 0 && request.colLoad === undefined)
    ask(own, {
      about: 'unused_column',
      place: {},
      text: `The rankings have numbers that nothing uses, under ${someOf(counts)}. What do they say?`,
      choices: [
        ...counts.slice(0, MOST_OFFERED).map((header) => ({
          label: `${quote(header)} is the most pairs that each ${cols.noun.one} takes`,
          set: { max: header },
        })),
        { label: 'Nothing here: leave them out', set: { ignore: andAlso(ignore, counts) } },
      ],
    });
  return {};
}

async function colValuesOf(
  part: SidePart,
  request: Fields,
  [rows, cols]: Roster[],
  own: PartContext,
): Promise<[Fields, Layer]> {
  const { layer, rankers, asked } = await readRankings(part, rows, rankersOf(request, cols, own), own);
  for (const question of asked) ask(own, question);
  const [rowOf, rankerOf] = [
    matchLabels(layer.labels[0], rows, own),
    matchLabels(layer.labels[1], rankers.roster, own),
  ];
  const listed = new Set(rankerOf);
  const silent = rankers.roster.ids.find((_, index) => !listed.has(index));
  if (silent !== undefined && own.parameters.others === undefined)
    ask(own, {
      about: 'missing_line',
      place: {},
      text: `The rankings have no line for ${quote(silent)}. What holds for those that have none?`,
      choices: [
        { label: 'They accept nobody', set: { others: 'default' } },
        { label: 'They have a ranking: add its line' },
      ],
    });
  const colValues = edgesOf(layer, rowOf, (ranker) => rankers.members[rankerOf[ranker]] ?? [], own);
  const arePlaces = layer.content.notes?.places && own.parameters.scores === undefined;
  if (arePlaces && request.colObjective === 'max')
    throw invalid('It lists choices, best first, so lower places are better. Do not ask for higher ones.');
  if (rankers.roster !== cols && own.parameters.max !== undefined)
    throw invalid('Its lines are groups, whose places belong in the table of the groups.');
  const places = rankers.roster === cols ? placesOf(layer, rankerOf, request, cols, own) : {};
  return [{ colValues, ...places, ...(arePlaces && { colObjective: 'min' }) }, layer];
}

async function pairDemandOf(
  part: SidePart,
  stated: Stated,
  rosters: Roster[],
  own: PartContext,
): Promise<[Fields, Layer]> {
  const read = await readLayer(part, own);
  const layer = oriented(read, rosters, stated.notes?.headings);
  const [rowOf, colOf] = layer.labels.map((labels, at) => matchLabels(labels, rosters[at], own));
  const pairDemand = edgesOf(layer, rowOf, (col) => (colOf[col] < 0 ? [] : [colOf[col]]), own);
  // The capacities may stand in this table's margin, which is a row or a column, depending on how the table is turned.
  const { rowLoad, colLoad } = (read.content.fields ?? {}) as Record<string, { max: number[] } | undefined>;
  const [capacities, others] = layer === read ? [colLoad, rowLoad] : [rowLoad, colLoad];
  if (others) throw invalid('Its margin may hold how much each column takes, but no loads of the rows.');
  const max =
    capacities &&
    Array.from({ length: rosters[1].count ?? 0 }, (_, col) => capacities.max[colOf.indexOf(col)] ?? 0);
  return [{ pairDemand, ...(max && { colLoad: { max } }) }, layer];
}

/** Reads the part `pairDemand` or `colChoices`, once the side tables have settled the rows and the columns. */
export async function addSecondValues(stated: Stated, part: SidePart, outer: FileContext): Promise<void> {
  const { request, notes } = stated;
  const field = part.name === 'colChoices' ? 'colValues' : 'pairDemand';
  if (request[field] !== undefined)
    throw badField(field, 'is given both as a file and beside it. Give it in one place.');
  const context: FileContext = { ...outer, objective: 'min', fields: { objective: 'min' } };
  const rosters = [ROWS, COLS].map(
    (name) => new Roster(request, name, nounsOf(notes?.headings)[name.field], context),
  );
  const [fields, layer] = await inPart(part, context, (own) =>
    field === 'colValues'
      ? colValuesOf(part, request, rosters, own)
      : pairDemandOf(part, stated, rosters, own),
  );
  notes?.reading?.ignored.push(...(layer.content.notes?.ignored ?? []));
  stated.request = mergeFields(request, fields);
}
