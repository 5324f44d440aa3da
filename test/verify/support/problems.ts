import { resolveRequest } from '../../../src/formats/resolve/index.js';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../../src/model/limits.js';
import { METRICS } from '../../../src/model/problem.js';
import type { Random } from './random.js';

// biome-ignore lint/suspicious/noExplicitAny: these tests build and damage JSON of every shape
export type Json = any;

export function resolve(request: Json, allocate?: Json) {
  return resolveRequest(request, { limits: DEFAULT_LIMITS, control: UNCONTROLLED, allocate });
}

/** A matrix in WebAssembly memory with the least scratch that is promised, all of it dirty. */
export function allocateInWasm(rowCount: number, colCount: number) {
  const offset = 65_536 + 64 * Math.ceil((rowCount * colCount) / 8);
  const bytes = 64 * (rowCount + colCount) + 65_536;
  const memory = new WebAssembly.Memory({ initial: Math.ceil((offset + bytes) / 65_536) });
  new Float64Array(memory.buffer).fill(-1e300);
  const cells = new Float64Array(memory.buffer, 65_536, rowCount * colCount);
  return { kind: 'dense', cells, scratch: { memory, offset, bytes } };
}

export const ORDINARY_NUMBERS: ((random: Random) => number)[] = [
  (random) => random.int(0, 2),
  (random) => random.int(-20, 20),
  (random) => random.int(0, 5) * 0.1,
  (random) => random.unit() * 200 - 50,
  (random) => (random.chance(0.2) ? 1e18 : random.int(1, 9)),
  (random) => (random.chance(0.05) ? 2.5 : random.pick([0, 0, 2, 7])),
];

export const EXTREME_NUMBERS: typeof ORDINARY_NUMBERS = [
  (random) => random.int(-3, 9) * Number.MIN_VALUE,
  (random) => random.pick([1e308, -1e308, Number.MAX_VALUE, 1, 0]),
  (random) => 2 ** 52 + random.int(-3, 3),
  (random) => random.unit() * 10 ** random.int(-30, 30),
];

export function randomPoints(
  random: Random,
  rowCount: number,
  colCount: number,
  metric = random.pick(METRICS),
) {
  const dimension = random.int(1, 5);
  const onGrid = random.chance(0.5);
  const coordinate = () => (onGrid ? random.int(1, 6) : random.unit() * 10 - 3);
  const point = () => {
    if (metric === 'haversine') return [48 + coordinate(), 177 + coordinate()];
    if (metric !== 'iou') return random.list(dimension, coordinate);
    const [x, y] = [coordinate(), coordinate()];
    return [x, y, x + Math.abs(coordinate() - 1) / 2, y + Math.abs(coordinate() - 1) / 2];
  };
  return { metric, rows: random.list(rowCount, point), cols: random.list(colCount, point) };
}

export const LIMITS_BY_METRIC = {
  euclidean: [0, 1, 2, 4],
  sqeuclidean: [0, 2, 5, 16],
  manhattan: [0, 1, 3, 6],
  cosine: [0, 0.01, 0.2, 1],
  iou: [0, 0.75, 0.99, 1],
  haversine: [0, 80_000, 200_000, 400_000],
};

function randomLoad(random: Random, count: number) {
  if (random.chance(0.3)) return random.int(1, 2);
  const max = random.list(count, () => random.int(0, 3));
  return { min: max.map((most) => (random.chance(0.25) ? random.int(0, most) : 0)), max };
}

/** A valid request that may use any field. */
export function randomRequest(random: Random, rowCount: number, colCount: number, number: () => number) {
  const request: Json = {
    objective: random.pick(['min', 'max']),
    size: random.pick(['full', 'maximum', 'any', random.int(0, Math.min(rowCount, colCount) + 1)]),
  };
  const kind = random.pick(['matrix', 'matrix', 'edges', 'points']);
  const holes = kind === 'points' ? 0 : random.pick([0, 0.2, 0.6]);
  const matrix = random.list(rowCount, () =>
    random.list(colCount, () => (random.chance(holes) ? null : number())),
  );
  const edges = matrix.flatMap((line, row) =>
    line.flatMap((value, col) => (value === null ? [] : [[row, col, value]])),
  );
  Object.assign(request, { rows: rowCount, cols: colCount });
  request[kind] = { matrix, edges, points: randomPoints(random, rowCount, colCount) }[kind];
  if (random.chance(0.3))
    request.limit = request.points ? random.pick(LIMITS_BY_METRIC[request.points.metric]) : number();
  for (const [side, count] of [
    ['row', rowCount],
    ['col', colCount],
  ] as const) {
    if (random.chance(0.3)) request[`${side}s`] = random.list(count, (at) => `${side} "${at}"`);
    if (random.chance(0.3)) request[`${side}Load`] = randomLoad(random, count);
    if (random.chance(0.25))
      request[`${side}Penalty`] = random.chance(0.5)
        ? Math.abs(number())
        : random.list(count, () => Math.abs(number()));
  }
  const ends = edges.map(([row, col]) => [row, col]);
  if (random.chance(0.3)) request.locked = ends.filter(() => random.chance(1.5 / ends.length));
  if (random.chance(0.3))
    request.forbidden = ends.filter((end) => !request.locked?.includes(end) && random.chance(0.2));
  return request;
}
