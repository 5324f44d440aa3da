// V8 optimises code only once it has run for a while, so a cold worker's first solve takes several times as long.
import { discard } from '../../engine/bytes.js';
import { answerRequest } from '../../engine/index.js';
import { Run } from '../../engine/run.js';

type Cell = (row: number, col: number, noise: number) => number;

/** Spread evenly over 0 to 1, and the same at every start. */
function scatter(index: number): number {
  const mixed = Math.imul(index ^ (index >>> 7), 0x2c1b3c6d);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x297a2d39) >>> 0) / 2 ** 32;
}

const distance: Cell = (row, col) =>
  Math.sqrt(
    (scatter(2 * row) - scatter(~(2 * col))) ** 2 + (scatter(2 * row + 1) - scatter(~(2 * col + 1))) ** 2,
  );

/** A size and its cells for each way through the dense engine: small, ties, long searches, the auction, short searches. */
const PROBLEMS: [number, Cell][] = [
  [30, (_row, _col, noise) => noise],
  [300, (_row, _col, noise) => Math.floor(20 * noise)],
  [300, distance],
  [300, (row, col, noise) => row * col + noise],
  [300, (row, col, noise) => scatter(row) * scatter(~col) + noise / 100],
  [1000, (_row, _col, noise) => noise],
];

function npyOf(size: number, cell: Cell): Uint8Array {
  const header = `\x93NUMPY\x01\x00\x76\x00{'descr': '<f8', 'fortran_order': False, 'shape': (${size}, ${size})}`;
  const file = new Float64Array(16 + size * size);
  Buffer.from(file.buffer).write(header.padEnd(128), 'latin1');
  for (let row = 0, at = 16; row < size; row++)
    for (let col = 0; col < size; col++, at++) file[at] = cell(row, col, scatter(at));
  return new Uint8Array(file.buffer);
}

/** A dispatcher's tick, by distance and by listed pairs. */
function ticks(): Uint8Array[] {
  const names = (noun: string, count: number): string[] =>
    Array.from({ length: count }, (_, index) => `${noun} ${index}`);
  const [rows, cols] = [names('courier', 500), names('order', 400)];
  const places = (ids: string[], from: number): number[][] =>
    ids.map((_, at) => [52 + scatter(from + 2 * at) / 5, 13 + scatter(from + 2 * at + 1) / 5]);
  const points = { rows: places(rows, 0), cols: places(cols, 1000), metric: 'haversine' };
  const edges = rows.flatMap((_, row) =>
    [0, 1, 3, 7, 15].map((step) => [row, (row + step) % cols.length, scatter(16 * row + step)]),
  );
  return [{ points }, { points, limit: 2000 }, { edges, colLoad: { max: 2 } }].map((values) =>
    Buffer.from(
      JSON.stringify({ rows, cols, size: 'maximum', onTimeLimit: 'best', timeLimitMs: 60_000, ...values }),
    ),
  );
}

/** With `none` the task only shows that the worker has loaded. */
export type Rehearsal = 'all' | 'deadlines' | 'none';

/** What it solves is in no metric and no budget. */
export async function warm(rehearsal: Rehearsal): Promise<null> {
  const solve = async (bytes: Uint8Array): Promise<void> => {
    await answerRequest({ task: 'solve', input: { bytes, query: {} }, format: 'json' }, new Run());
    discard([bytes]);
  };
  if (rehearsal !== 'none') for (const tick of ticks()) await solve(tick);
  // Some code is optimised only in its second run.
  if (rehearsal === 'all')
    for (const [size, cell] of [...PROBLEMS, ...PROBLEMS]) await solve(npyOf(size, cell));
  return null;
}
