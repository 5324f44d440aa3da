import fc from 'fast-check';
import { problemFromObject } from '../../src/formats/from-object.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';

export type Random = () => number;
export type DrawValue = (random: Random) => number;

/** A request with everything by index, so that oracles read it as it stands. */
export interface PlainRequest {
  matrix?: (number | null)[][];
  edges?: [number, number, number][];
  rows: number;
  cols: number;
  objective: 'min' | 'max';
  size: 'full' | 'maximum' | 'any' | number;
  rowLoad?: { min: number[]; max: number[] };
  colLoad?: { min: number[]; max: number[] };
  rowPenalty?: number | number[];
  colPenalty?: number | number[];
  limit?: number;
  locked?: [number, number][];
  forbidden?: [number, number][];
}

export const FIELDS = [
  'rowLoad',
  'colLoad',
  'rowPenalty',
  'colPenalty',
  'limit',
  'locked',
  'forbidden',
] as const;
export type Field = (typeof FIELDS)[number];

export interface Recipe {
  /** The most rows, and the most columns. */
  side?: number;
  shape?: [number, number];
  value?: DrawValue;
  /** The fields that may occur. */
  fields?: readonly Field[];
  /** How likely each of them is. */
  fieldChance?: number;
  /** The share of pairs that exist. */
  density?: number;
  form?: 'matrix' | 'edges';
  objective?: PlainRequest['objective'];
  size?: PlainRequest['size'];
}

/** Uniform in [0, 1), with all 53 bits, from a 32-bit counter hash. */
export function seededRandom(seed: number): Random {
  let state = Math.imul(seed, 0x2c1b3c6d) ^ 0x5bd1e995;
  const word = () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (again ^ (again >>> 15)) >>> 0;
  };
  return () => ((word() >>> 5) * 2 ** 26 + (word() >>> 6)) / 2 ** 53;
}

export const below = (random: Random, end: number) => Math.floor(random() * end);
export const pick = <T>(random: Random, choices: readonly T[]) => choices[below(random, choices.length)];
export const listOf = <T>(length: number, make: (index: number) => T) =>
  Array.from({ length }, (_, at) => make(at));

const ORDINARY_VALUES = {
  ties: (random) => below(random, 3),
  integers: (random) => below(random, 41) - 15,
  uniform: (random) => random(),
  cents: (random) => (below(random, 2000) - 500) / 100,
} satisfies Record<string, DrawValue>;

export function randomRequest(random: Random, recipe: Recipe = {}): PlainRequest {
  const { side = 4, fields = FIELDS, fieldChance = 0.3 } = recipe;
  const someCount = () => (random() < 0.03 ? 0 : 1 + below(random, side));
  const first = someCount();
  const [rows, cols] = recipe.shape ?? [first, random() < 0.35 ? first : someCount()];
  const draw = recipe.value ?? pick(random, Object.values(ORDINARY_VALUES));
  const density = recipe.density ?? pick(random, [1, 1, 0.8, 0.5, Math.min(1, 2.5 / Math.max(rows, cols))]);
  const matrix = listOf(rows, () => listOf(cols, () => (random() < density ? draw(random) : null)));
  const edges = matrix.flatMap((cells, row) =>
    cells.flatMap((value, col): [number, number, number][] => (value === null ? [] : [[row, col, value]])),
  );
  const form = recipe.form ?? pick(random, ['matrix', 'edges']);
  const request: PlainRequest = {
    ...(form === 'matrix' && rows > 0 && cols > 0 ? { matrix } : { edges }),
    rows,
    cols,
    objective: recipe.objective ?? pick(random, ['min', 'max']),
    size: recipe.size ?? pick(random, ['full', 'maximum', 'any', below(random, Math.min(rows, cols) + 2)]),
  };
  const wants = (field: Field) => fields.includes(field) && random() < fieldChance;
  const load = (count: number) => {
    const [most, needy] = [pick(random, [1, 2, 3]), pick(random, [0, 0.2, 0.6])];
    const max = listOf(count, () => (random() < 0.08 ? 0 : 1 + below(random, most)));
    return { min: max.map((limit) => (random() < needy ? Math.min(limit, 1 + below(random, 2)) : 0)), max };
  };
  const amount = () => (random() < 0.1 ? draw(random) : Math.abs(draw(random)));
  const penalty = (count: number) => (random() < 0.5 ? amount() : listOf(count, amount));
  const somePairs = (among: typeof edges, expected: number) =>
    among.filter(() => random() * among.length < expected).map(([row, col]): [number, number] => [row, col]);

  if (wants('rowLoad')) request.rowLoad = load(rows);
  if (wants('colLoad')) request.colLoad = load(cols);
  if (wants('rowPenalty')) request.rowPenalty = penalty(rows);
  if (wants('colPenalty')) request.colPenalty = penalty(cols);
  if (wants('limit')) request.limit = draw(random);
  if (wants('locked')) request.locked = somePairs(edges, 1.2);
  if (wants('forbidden')) {
    const locked = new Set(request.locked?.map(String));
    request.forbidden = somePairs(edges, edges.length / 5).filter((pair) => !locked.has(String(pair)));
  }
  return request;
}

/** Valid requests that mix all fields of the contract. Many are infeasible. */
export const requests = (recipe?: Recipe) =>
  fc.noShrink(fc.noBias(fc.integer())).map((seed) => randomRequest(seededRandom(seed), recipe));

export const problemOf = (request: unknown) =>
  problemFromObject(request, { limits: DEFAULT_LIMITS, control: UNCONTROLLED });
