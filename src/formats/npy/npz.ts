// Reads what numpy.savez and scipy.sparse.save_npz write, which is a zip of npy files.

import { quote } from '../../model/errors.js';
import { listed } from '../../model/words.js';
import { type FileContent, type FileContext, forbids, notFinite } from '../file/context.js';
import { meaningsOf } from '../file/meanings.js';
import { checkShape, reserve } from '../resolve/context.js';
import { badParameter, invalid, isCount, tooLarge, unsupported } from '../resolve/faults.js';
import { PairTable } from '../resolve/pair-table.js';
import { unclear } from '../resolve/questions.js';
import { unzip } from '../upload/zip.js';
import { decodeRun, RUN } from './decode.js';
import { checkDataLength, readHeader } from './header.js';
import { readNpy } from './matrix.js';

type Members = Map<string, Buffer>;

const badSparse = (what: string): Error =>
  invalid(`The npz file is a sparse matrix, but ${what}. Write it with scipy.sparse.save_npz.`);

interface Numbers {
  shape: number[];
  /** The items are in C order. */
  items: Float64Array;
}

function numbersIn(members: Members, name: string, context: FileContext): Numbers {
  const bytes = members.get(name);
  if (!bytes) throw badSparse(`has no member "${name}"`);
  const { layout, data } = readHeader(bytes);
  checkDataLength(layout, data.length);
  const { shape, itemBytes, fortranOrder, type } = layout;
  const count = data.length / itemBytes;
  const most = 2 * context.limits.edges + context.limits.vertices;
  if (count > most)
    throw tooLarge(
      `The npz file's "${name}" has ${count} numbers, and the limit is ${context.limits.edges} edges.`,
    );
  reserve(context, (fortranOrder ? 16 : 8) * count);
  const items = new Float64Array(count);
  for (let first = 0; first < count; first += RUN)
    decodeRun(layout, data, first, items.subarray(first, first + RUN));
  context.control.checkpoint();
  if (!type.startsWith('f') && items.some(Number.isNaN))
    throw invalid(
      `The npz file's "${name}" has an integer that float64 cannot hold. Convert the matrix with astype(float).`,
    );
  if (!fortranOrder) return { shape, items };
  const inFortranOrder = (item: number): number => {
    let [rest, position] = [item, 0];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      position = position * shape[axis] + (rest % shape[axis]);
      rest = Math.floor(rest / shape[axis]);
    }
    return position;
  };
  return { shape, items: items.map((_, item) => items[inFortranOrder(item)]) };
}

/** `isFill` is set where the format stores a cell even if it is no entry. */
type Take = (row: number, col: number, value: number, isFill: boolean) => void;
type Storage = (read: (name: string) => Numbers, shape: Float64Array, take: Take) => void;

/** Reads compressed rows of blocks. Plain CSR has blocks of one cell. */
const byRows: Storage = (read, _, take) => {
  const [{ items: starts }, { items: indices }, { items, shape }] = ['indptr', 'indices', 'data'].map(read);
  const [count, height = 1, width = 1] = shape;
  const rises = starts.every(
    (start, at) => isCount(start) && (at === 0 ? start === 0 : start >= starts[at - 1]),
  );
  if (!rises || indices.length !== count || !(starts[starts.length - 1] <= count))
    throw badSparse('its indptr does not fit its data');
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let cell = starts[line] * height * width; cell < starts[line + 1] * height * width; cell++) {
      const block = Math.floor(cell / (height * width));
      const [row, col] = [
        line * height + (Math.floor(cell / width) % height),
        indices[block] * width + (cell % width),
      ];
      take(row, col, items[cell], height * width > 1);
    }
  }
};

function byCoordinates(rows: Float64Array, cols: Float64Array, values: Float64Array, take: Take): void {
  if (rows.length !== values.length || cols.length !== values.length)
    throw badSparse('its coordinates do not fit its data');
  for (let at = 0; at < values.length; at++) take(rows[at], cols[at], values[at], false);
}

const STORAGES = new Map<string, Storage>([
  ['csr', byRows],
  ['bsr', byRows],
  [
    'csc',
    (read, shape, take) => byRows(read, shape, (col, row, value, isFill) => take(row, col, value, isFill)),
  ],
  ['coo', (read, _, take) => byCoordinates(read('row').items, read('col').items, read('data').items, take)],
  [
    'dia',
    (read, [rowCount, colCount], take) => {
      const [{ items: offsets }, { items, shape }] = ['offsets', 'data'].map(read);
      if (shape.length !== 2 || shape[0] !== offsets.length)
        throw badSparse('its offsets do not fit its data');
      for (const [line, offset] of offsets.entries())
        for (let col = Math.max(0, offset); col < Math.min(colCount, rowCount + offset, shape[1]); col++)
          take(col - offset, col, items[line * shape[1] + col], true);
    },
  ],
]);

function readSparse(members: Members, format: Buffer, context: FileContext): FileContent {
  // The format's name is the text at the end of its npy, in bytes or in UTF-32.
  const name = format
    .toString('latin1', Math.max(0, format.length - 12))
    .replaceAll('\0', '')
    .slice(-3);
  const storage = STORAGES.get(name);
  if (!storage)
    throw unsupported(`The npz file has the sparse format ${quote(name)}. Convert it with tocsr().`);
  const read = (member: string): Numbers => numbersIn(members, member, context);
  const { items: shape } = read('shape');
  if (shape.length !== 2 || !shape.every(isCount)) throw badSparse('its shape is not that of two dimensions');
  const [rows, cols] = shape;
  checkShape(rows, cols, context);

  const meanings = meaningsOf(context.parameters);
  const edges = new PairTable('edges', context, (position) => `the entry ${position}`);
  edges.skipsLoops = true;
  edges.refusesRepeats = true;
  storage(read, shape, (row, col, stored, isFill) => {
    if (!(isCount(row) && isCount(col) && row < rows && col < cols))
      throw badSparse(`has an entry at [${row}, ${col}], outside its shape`);
    const meaning = meanings?.(String(stored));
    if (meaning === undefined && isFill && stored === 0 && !(context.pairing && row === col))
      throw unclear(
        'stored_zero',
        {},
        `The ${name.toUpperCase()} format fills its gaps with zeros. Is the 0 at [${row}, ${col}] a pair?`,
        [
          { label: 'No 0 is a pair', set: { values: '0:forbid' } },
          { label: 'Every stored 0 is a pair', set: { values: '0:0' } },
          { label: 'Only some are: build the matrix as CSR or COO' },
        ],
      );
    if (meaning === undefined && !Number.isFinite(stored) && !forbids(stored, context))
      throw notFinite(`The entry at [${row}, ${col}]`, stored, context);
    if (Number.isFinite(meaning ?? stored)) edges.push(row, col, meaning ?? stored);
  });
  return { edges, rows, cols };
}

const isMatrix = (npy: Buffer): boolean =>
  /['"]shape['"]\s*:\s*\(\d+L?, *\d+L?,? *\)/.test(npy.toString('latin1', 0, 4096));

export async function readNpz(bytes: Buffer, context: FileContext): Promise<FileContent> {
  const { values } = context.parameters;
  const key = context.parameters.key?.toString();
  const keyOf = (entry: string): string => entry.replace(/\.npy$/, '');
  const isWanted = (entry: string): boolean =>
    entry.endsWith('.npy') && (key === undefined || keyOf(entry) === key);
  const { names, files } = await unzip(bytes, 'npz file', isWanted, context.limits.bodyBytes, context);
  const members: Members = new Map([...files].map(([entry, content]) => [keyOf(entry), content]));
  const keys = names.map(keyOf);
  const format = members.get('format');
  if (format && members.has('shape')) return readSparse(members, format, context);
  if (values !== undefined) throw badParameter('values', 'It has no effect on a dense npz. Leave it out.');

  const matrices = [...members].filter(([, npy]) => key !== undefined || members.size === 1 || isMatrix(npy));
  if (matrices.length > 1)
    throw unclear(
      'key',
      {},
      'The npz file holds several matrices. Which one is meant?',
      matrices.slice(0, 30).map(([name]) => ({ label: name, set: { key: name } })),
    );
  if (matrices.length === 0)
    throw invalid(
      `The npz file has no ${key === undefined ? 'array of two dimensions' : `member ${quote(key)}`}. It holds ${listed(keys.slice(0, 10).map(quote), 'and') || 'nothing'}.`,
    );
  const [[name, npy]] = matrices;
  return { ...readNpy(npy, context), notes: { ignored: keys.filter((other) => other !== name) } };
}
