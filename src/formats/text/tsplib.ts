// Reads G. Reinelt's TSPLIB. A file has lines of "KEY : value", and then the nodes' coordinates or the distances
// between them.

import { quote } from '../../model/errors.js';
import { listed } from '../../model/words.js';
import type { FileContent, FileContext } from '../file/context.js';
import { allocateMatrix } from '../resolve/context.js';
import { invalid, unsupported } from '../resolve/faults.js';
import { indices } from '../resolve/lists.js';
import { ask } from '../resolve/questions.js';
import { NumberTable } from '../resolve/table.js';
import { checkWordCount, type Line, valuesIn, valueWord, wholeWord, wordLines } from './lines.js';

type Point = number[];

const length = (one: Point, other: Point): number =>
  Math.sqrt(one.reduce((sum, coordinate, axis) => sum + (coordinate - other[axis]) ** 2, 0));
const gaps = (one: Point, other: Point): number[] =>
  one.map((coordinate, axis) => Math.abs(coordinate - other[axis]));

/** A coordinate is degrees and minutes. The format fixes this value of π and this radius of the earth. */
function overEarth(...points: Point[]): number {
  const [[lat, lon], [otherLat, otherLon]] = points.map((point) =>
    // biome-ignore lint/suspicious/noApproximativeNumericConstant: The published distances depend on it.
    point.map((angle) => (3.141592 * (Math.trunc(angle) + (5 * (angle % 1)) / 3)) / 180),
  );
  const across = Math.cos(lon - otherLon);
  const cosine = ((1 + across) * Math.cos(lat - otherLat) - (1 - across) * Math.cos(lat + otherLat)) / 2;
  return Math.trunc(6378.388 * Math.acos(Math.min(1, cosine)) + 1);
}

/** The first word of EDGE_WEIGHT_TYPE picks one of these. Each rounds as the format defines. */
const DISTANCES = new Map<string, (one: Point, other: Point) => number>([
  ['EUC', (one, other) => Math.round(length(one, other))],
  ['CEIL', (one, other) => Math.ceil(length(one, other))],
  ['MAN', (one, other) => Math.round(gaps(one, other).reduce((sum, gap) => sum + gap))],
  ['MAX', (one, other) => Math.round(Math.max(...gaps(one, other)))],
  ['ATT', ([x, y], [otherX, otherY]) => Math.ceil(Math.sqrt(((x - otherX) ** 2 + (y - otherY) ** 2) / 10))],
  ['GEO', overEarth],
]);

/** Returns the lines of numbers of one section. */
function* section(bytes: Buffer, name: string, context: FileContext): Generator<Line> {
  let current = '';
  for (const line of wordLines(bytes, context)) {
    if (/^[A-Z]/.test(line.words[0])) current = line.words[0].replace(':', '');
    else if (current === name) yield line;
  }
}

function fillFromPoints(
  cells: Float64Array,
  size: number,
  type: string,
  lines: Iterable<Line>,
  context: FileContext,
): void {
  const distance = DISTANCES.get(type.split('_')[0]);
  if (!distance)
    throw unsupported(
      `The TSPLIB file has distances of the type ${quote(type)}, but only ${listed([...DISTANCES.keys(), 'EXPLICIT'], 'and')} are read.`,
    );
  const axes = type.endsWith('3D') ? ['X', 'Y', 'Z'] : ['X', 'Y'];
  const points: Point[] = [];
  let count = 0;
  for (const line of lines) {
    checkWordCount(line, ['NODE', ...axes]);
    points[wholeWord(line, 0, 1, size) - 1] = axes.map((_, axis) => valueWord(line, axis + 1, context));
    count++;
  }
  if (count !== size || points.filter((point) => point.every(Number.isFinite)).length !== size)
    throw invalid(
      `The TSPLIB file must give coordinates once for each of its ${size} nodes, but has ${count} such lines. Was it cut off?`,
    );
  for (let row = 0; row < size; row++) {
    for (let col = 0; col < row; col++)
      cells[row * size + col] = cells[col * size + row] = distance(points[row], points[col]);
    context.control.checkpoint();
  }
}

/** A triangle that is listed by columns is the other triangle by rows. */
function fillFromList(
  cells: Float64Array,
  size: number,
  form: string,
  lines: Iterable<Line>,
  context: FileContext,
): void {
  const isFull = form === 'FULL_MATRIX';
  if (!isFull && !/^(UPPER|LOWER)(_DIAG)?_(ROW|COL)$/.test(form))
    throw unsupported(`The TSPLIB file has the unknown format ${quote(form)}.`);
  const [isUpper, skip] = [form.startsWith('UPPER') === form.endsWith('ROW'), Number(!form.includes('DIAG'))];
  const next = valuesIn(lines, context);
  const misfit = (): Error =>
    invalid(`The TSPLIB file's distances do not fit its ${size} nodes. Was it cut off?`);
  for (let row = 0; row < size; row++) {
    const [start, end] = isFull ? [0, size] : isUpper ? [row + skip, size] : [0, row + 1 - skip];
    for (let col = start; col < end; col++) {
      const { value, done } = next.next();
      if (done) throw misfit();
      cells[row * size + col] = value;
      if (!isFull) cells[col * size + row] = value;
    }
  }
  if (!next.next().done) throw misfit();
}

export function readTsplib(bytes: Buffer, context: FileContext): FileContent {
  const keys = new Map<string, string>();
  for (const { words } of wordLines(bytes, context)) {
    if (/_SECTION:?$/.test(words[0])) break;
    const [key, value = ''] = words.join('').split(':');
    if (/^(TYPE|DIMENSION|EDGE_WEIGHT_\w{1,9})$/.test(key)) keys.set(key, value);
  }
  const [size, type = ''] = [Number(keys.get('DIMENSION')), keys.get('EDGE_WEIGHT_TYPE')];
  if (!Number.isInteger(size) || size < 0 || size > bytes.length)
    throw invalid('The TSPLIB file needs a line with its number of nodes, as in "DIMENSION : 52".');
  const values = allocateMatrix(size, size, context);
  const form = keys.get('EDGE_WEIGHT_FORMAT') ?? '';
  if (type === 'EXPLICIT')
    fillFromList(values.cells, size, form, section(bytes, 'EDGE_WEIGHT_SECTION', context), context);
  else fillFromPoints(values.cells, size, type, section(bytes, 'NODE_COORD_SECTION', context), context);
  for (let node = 0; node < size; node++) values.cells[node * (size + 1)] = Number.NaN;
  if (!context.pairing && context.fields.twoSides === undefined && keys.get('TYPE') !== 'ATSP')
    ask(context, {
      about: 'one_group',
      place: {},
      text: `The file holds one group of ${size} nodes. What is wanted?`,
      choices: [
        { label: 'Pair them with each other', set: { type: 'pairing' } },
        { label: 'Give each another node as its successor', set: { twoSides: true } },
      ],
    });
  const ids = indices(size).map((node) => String(node + 1));
  return { matrix: new NumberTable(size, size, values), rows: ids, cols: ids };
}
