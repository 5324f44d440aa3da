// Reads JSON that holds a matrix but is no request of ours: a bare list of rows, or a routing service's answer.

import { quote } from '../../model/errors.js';
import { FIELDS, VALUE_FIELDS } from '../../model/fields.js';
import type { Choice } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import type { FileContent, FileContext } from '../file/context.js';
import { badParameter } from '../resolve/faults.js';
import { unclear } from '../resolve/questions.js';
import { MATRIX, NumberTable, packTable } from '../resolve/table.js';
import { type Document, parseJson } from '../upload/document.js';
import { readTable } from './bulk.js';
import { readObject } from './request.js';
import { OPEN_LIST } from './syntax.js';

/** Follows a path of keys, through every item of the lists on the way. What is missing is null. */
function pluck(value: unknown, path: string[]): unknown {
  if (path.length === 0) return value;
  if (Array.isArray(value)) return value.map((item) => pluck(item, path));
  return isRecord(value) && Object.hasOwn(value, path[0]) ? pluck(value[path[0]], path.slice(1)) : null;
}

/** Returns the paths that lead to numbers through two lists, judged by the first few items of each. */
function matrixPaths(value: unknown, path: string[], lists: number): string[] {
  if (Array.isArray(value))
    return lists < 2
      ? [...new Set(value.slice(0, 30).flatMap((item) => matrixPaths(item, path, lists + 1)))]
      : [];
  if (!isRecord(value)) return typeof value === 'number' && lists === 2 ? [path.join('.')] : [];
  return Object.keys(value)
    .slice(0, 50)
    .filter((key) => !/location|coordinates/i.test(key))
    .flatMap((key) => matrixPaths(value[key], [...path, key], lists));
}

function keyChoices(body: Fields): Choice[] {
  return matrixPaths(body, [], 0)
    .slice(0, 12)
    .map((key) => ({ label: quote(key), set: { key } }));
}

/** Asks which member holds the values, if the body has none of our fields for them but has a matrix elsewhere. */
export function checkNotForeign(body: Fields): void {
  if (VALUE_FIELDS.some((field) => body[field] !== undefined)) return;
  // Our own fields are passed over, as a list of pairs is no matrix. "rows" stays, because Google's matrix has that
  // name.
  const choices = keyChoices(
    Object.fromEntries(
      Object.entries(body).filter(([name]) => name === 'rows' || !Object.hasOwn(FIELDS, name)),
    ),
  );
  if (choices.length > 0)
    throw unclear(
      'key',
      {},
      'The JSON has no "matrix", so it may come from another program. Which member holds the values?',
      choices,
    );
}

/** Returns the figures at the first path, with its gaps filled from the others. */
function figuresAt(body: Fields, paths: string[]): unknown {
  const [rows, ...others] = paths.map((path) =>
    pluck(body, Object.hasOwn(body, path) ? [path] : path.split('.')),
  );
  if (!Array.isArray(rows)) return rows;
  const filler = (row: number, col: number): unknown =>
    others
      .map((other) => (other as unknown[][] | null)?.[row]?.[col])
      .find((figure) => typeof figure === 'number') ?? null;
  return rows.map((cells, row) =>
    Array.isArray(cells) ? cells.map((cell, col) => cell ?? filler(row, col)) : cells,
  );
}

/**
 * A routing service may leave out one figure of a route, such as the time in traffic. If the route has other
 * figures it is open, so the gap is asked about.
 */
function checkGaps(body: Fields, key: string, rows: unknown[], context: FileContext): void {
  const gaps = rows.flatMap((cells, row) =>
    Array.isArray(cells) && cells.includes(null) ? [[row, cells]] : [],
  ) as [number, unknown[]][];
  if (gaps.length === 0 || context.parameters.nan !== undefined || !key.includes('.')) return;
  const fillers = matrixPaths(body, [], 0).filter((path) => {
    const others = path.split('.')[0] === key.split('.')[0] && (pluck(body, path.split('.')) as unknown[][]);
    return (
      others &&
      gaps.some(([row, cells]) =>
        cells.some((cell, col) => cell === null && typeof others[row]?.[col] === 'number'),
      )
    );
  });
  if (fillers.length === 0) return;
  const alike = fillers.filter((path) => key.startsWith(path.replace(/\.[^.]*$/, '')));
  throw unclear(
    'missing_figure',
    { parameter: 'key' },
    `Some pairs have other figures, but no ${quote(key)}. What do they count?`,
    [
      ...alike.map((path) => ({ label: `Their ${quote(path)}`, set: { key: `${key},${path}` } })),
      { label: 'They are not allowed', set: { nan: 'forbid' } },
    ],
  );
}

export function readForeignJson(document: Document, context: FileContext): FileContent {
  const key = context.parameters.key?.toString();
  return parseJson(document, context, (json): FileContent => {
    json.refusesRounding = true;
    if (key === undefined) return { matrix: readTable(json, MATRIX, context) };
    const body = readObject(json, document.name, `{${quote(key)}: [[1, 2], [3, 4]]}`, (name) =>
      name === key && json.peek() === OPEN_LIST
        ? readTable(json, { ...MATRIX, name }, context)
        : json.value(),
    );
    const paths = Object.hasOwn(body, key) ? [key] : key.split(',');
    const rows = figuresAt(body, paths);
    if (Array.isArray(rows) && rows.some((row) => Array.isArray(row) && row.some((cell) => cell !== null)))
      checkGaps(body, key, rows, context);
    else if (!(rows instanceof NumberTable))
      throw badParameter('key', `The JSON has no matrix at ${quote(key)}.`, keyChoices(body));
    const isUsed = (name: string): boolean =>
      paths.some((path) => path === name || path.startsWith(`${name}.`));
    return {
      matrix: packTable(rows, { ...MATRIX, name: key }, context.objective, context),
      notes: { ignored: Object.keys(body).filter((name) => !isUsed(name)) },
    };
  });
}
