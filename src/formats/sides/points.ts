// `rowPoints` and `colPoints` have a point on each line of a table, or in each row of an array.

import { faultError, quote } from '../../model/errors.js';
import { nounsOf } from '../../model/nouns.js';
import { METRICS, type Metric } from '../../model/problem.js';
import type { Choice } from '../../model/question.js';
import type { Fields } from '../../model/records.js';
import { bySignature } from '../detect.js';
import { type FileContext, mergeSide, type Stated } from '../file/context.js';
import { checkParameters } from '../file/parameters.js';
import { readTable } from '../json/bulk.js';
import { checkDataLength, readHeader, shapeName } from '../npy/header.js';
import { readItems } from '../npy/matrix.js';
import { invalid } from '../resolve/faults.js';
import { idFault, type SideName, sideNames } from '../resolve/ids.js';
import { unclear } from '../resolve/questions.js';
import { NumberTable, pointList, type TableKind } from '../resolve/table.js';
import { cellFault } from '../table/sheet.js';
import { bodyRows, idAt } from '../table/table.js';
import { readerOf } from '../table/values.js';
import { checkNotEmpty, parseJson } from '../upload/document.js';
import type { SidePart, Submission } from '../upload/index.js';
import { mergeFields } from '../upload/query.js';
import { alignCoordinates, namesOf, type PointTable, surveyPoints } from './coordinates.js';
import { inPart, openPart, type PartContext, type Report, USABLE } from './part.js';
import { ruleFields } from './rule-columns.js';

interface PointList {
  points: NumberTable;
  ids?: string[];
}

function readPointTable(
  { columns, idColumns, coordinates }: PointTable,
  kind: TableKind,
  context: FileContext,
): PointList {
  const { table, hasHeader } = columns;
  const { sheet, left } = table;
  const count = table.rowCount - Number(hasHeader);
  if (count === 0) throw invalid('The table has only a header, and no points.');
  const values = kind.allocate(count, coordinates.length, context);
  const reader = readerOf(table, hasHeader, coordinates, context);
  const lineOfId = new Map<string, number>();
  let filled = 0;
  for (const row of bodyRows(table, hasHeader)) {
    for (const column of coordinates) {
      const value = reader.read(row.cells[left + column], row.line, left + column);
      if (Number.isNaN(value))
        throw cellFault(sheet, row.line, left + column, 'must hold a finite coordinate.');
      values.cells[filled++] = value;
    }
    if (idColumns.length === 0) continue;
    const id = idAt(table, row, idColumns);
    const fault = lineOfId.has(id)
      ? `repeats the id ${quote(id)} of ${sheet.place(lineOfId.get(id) ?? 0)}.`
      : idFault(id);
    const noIds = {
      label: 'The column holds no ids: leave it out',
      set: { index: false, ...columns.ignoring(idColumns) },
    };
    if (fault)
      throw cellFault(sheet, row.line, left + idColumns[0], fault, context.parameters.id ? [] : [noIds]);
    lineOfId.set(id, row.line);
  }
  const points = new NumberTable(count, coordinates.length, values);
  return { points, ids: idColumns.length > 0 ? [...lineOfId.keys()] : undefined };
}

function readPointArray(bytes: Buffer, kind: TableKind, context: FileContext): NumberTable {
  const { layout, data } = readHeader(bytes);
  const [count, dimension = 1] = layout.shape;
  if (count === undefined || layout.shape.length > 2)
    throw invalid(
      `The npy array has the shape ${shapeName(layout.shape)}, but points have one or two dimensions.`,
    );
  checkDataLength(layout, data.length);
  const values = kind.allocate(count, dimension, context);
  // A coordinate that is not finite passes here. The resolver refuses it, and names the point.
  const lenient: FileContext = { ...context, allocate: () => values, parameters: { nan: 'forbid' } };
  readItems({ ...layout, shape: [count, dimension] }, data, lenient);
  return new NumberTable(count, dimension, values);
}

/** An array is read at once. A table waits, as the other file may decide the order of its coordinates. */
async function openPoints(
  part: SidePart,
  side: SideName,
  metric: Metric,
  context: PartContext,
): Promise<{ format: string; source: NumberTable | PointTable }> {
  const { document } = part;
  const kind = pointList(side.field);
  checkNotEmpty(document);
  const format =
    bySignature(document) ?? (/^\s*\[\s*\[/.test(document.bytes.toString('latin1', 0, 99)) ? 'json' : 'csv');
  if (format === 'npy') return { format, source: readPointArray(document.bytes, kind, context) };
  if (format === 'json')
    return { format, source: parseJson(document, context, (json) => readTable(json, kind, context)) };
  return { format, source: surveyPoints(await openPart(part, context), metric, side, context) };
}

const METRIC_NAMES: Record<Metric, string> = {
  euclidean: 'In a straight line',
  sqeuclidean: 'The square of the straight line',
  manhattan: 'Along the axes, as on a grid of streets',
  cosine: 'By the angle between vectors',
  iou: 'By the overlap of boxes',
  haversine: 'In metres on the globe, from latitude and longitude',
};

function metricQuestion({ bytes }: Submission['data']): Error {
  const isGeographic = /(\b|_)lat/i.test(bytes.toString('latin1', 0, 200));
  const metrics = new Set<Metric>(isGeographic ? ['haversine', ...METRICS] : METRICS);
  const choices: Choice[] = [...metrics].map((metric) => ({ label: METRIC_NAMES[metric], set: { metric } }));
  return unclear('metric', {}, 'How is the distance between two points measured?', choices);
}

/** Without the part `rowPoints`, the main file has the members' points. */
export async function readPoints(
  { data, sides }: Submission,
  report: Report,
  context: FileContext,
): Promise<Stated> {
  const { aliases: _aliases, unknown: _unknown, parts: _parts, ...parameters } = context.parameters;
  const parts: SidePart[] = [
    { name: 'rowPoints', document: data },
    ...sides.filter(({ name }) => name === 'colPoints'),
  ];
  if (context.pairing && parts.length > 1)
    throw faultError('invalid_input', {
      place: { part: 'colPoints' },
      text: 'A pairing has one list of points. Leave this one out.',
    });
  if (!context.pairing && parts.length === 1)
    throw invalid(
      'With a metric, the file is read as a list of points, and two sides need one such list each.',
      [
        { label: 'Pair these points with each other', set: { type: 'pairing' } },
        { label: "Add the other side's points" },
      ],
    );
  const { metric } = parameters;
  if (!metric) throw metricQuestion(data);
  checkParameters('points', [...USABLE.points, 'metric'], parameters);
  const names = sideNames(context.pairing);
  const opened = [];
  for (const [at, part] of parts.entries())
    opened.push(await inPart(part, context, (own) => openPoints(part, names[at], metric, own)));
  const tables = opened.map(({ source }) => (source instanceof NumberTable ? undefined : source));
  if (tables[0] && tables[1]) alignCoordinates(tables[0], tables[1], context);

  const points: Fields = { metric };
  const request = mergeFields(context.fields, { points });
  for (const [at, { source }] of opened.entries()) {
    const { field } = names[at];
    const list: PointList =
      source instanceof NumberTable
        ? { points: source }
        : await inPart(parts[at], context, (own) => readPointTable(source, pointList(field), own));
    points[field] = list.points;
    request[field] = mergeSide(list.ids, request[field], names[at]);
    if (source instanceof NumberTable || source.rules.length === 0) continue;
    const { columns, rules } = source;
    const rows = [...bodyRows(columns.table, columns.hasHeader)];
    const lines = { columns, side: names[at], noun: nounsOf()[field], ids: list.ids, rows, request };
    const fields = await inPart(parts[at], context, (own) =>
      ruleFields(rules, { ...lines, asksAboutGaps: true, context: own }, report.spellings),
    );
    Object.assign(request, fields);
  }
  const used = new Set(tables.flatMap((table) => (table && namesOf(table)?.slice(0, 10).join(', ')) || []));
  if (used.size > 0) report.remarks.push(`The coordinates are ${[...used].join(' against ')}.`);
  report.ignored.push(...tables.flatMap((table) => table?.ignored ?? []));
  const [row, col] = tables.map(
    (table) => table?.idColumns.map((column) => table.columns.header(column)).join(' ') || undefined,
  );
  return {
    request,
    notes: { headings: { row, col }, reading: { format: opened[0].format, layout: 'points', ignored: [] } },
  };
}
