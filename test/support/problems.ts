import fc from 'fast-check';
import { problemFromObject } from '../../src/formats/schema.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';

export type Random = () => number;
export type DrawValue = (random: Random) => number;

type Bound = number | { default?: number; byId: Record<string, number> };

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
  rowPenalty?: number | number[] | { steps: number[] };
  colPenalty?: number | number[] | { steps: number[] };
  limit?: number | number[] | 'tightest';
  locked?: [number, number][];
  forbidden?: [number, number][];
  keep?: { pairs: [number, number][]; penalty: number };
  pairLoad?: number | 'unlimited';
  rowAttributes?: Record<string, (string | null)[]>;
  colAttributes?: Record<string, (string | null)[]>;
  quotas?: { rows?: string; cols?: string; is?: string; each: boolean; min?: Bound; max?: Bound }[];
  goals?: ('fewest-changes' | 'most-best' | 'fewest-worst')[];
  same?: string[];
  different?: string[];
  within?: Record<string, number>;
  alternates?: number;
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
/** These occur only where a recipe names them. Quotas cross only with `crossing`. */
export const RULES = ['keep', 'rowLimits', 'tightest', 'steps', 'pairLoad', 'quotas', 'alternates'] as const;
export type Field =
  (typeof FIELDS)[number] | (typeof RULES)[number] | 'crossing' | 'groupBounds' | 'goals' | 'conditions';

export interface Recipe {
  /** The most rows, and the most columns. */
  side?: number;
  shape?: [number, number];
  value?: DrawValue;
  /** The penalties, the steps and the penalty of keep. By default they are drawn as the values are. */
  charge?: DrawValue;
  /** How likely a greatest load is to be about 1e9, as written for "no limit". */
  hugeLoads?: number;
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
    const huge = () => recipe.hugeLoads && random() < recipe.hugeLoads && 8e8 + below(random, 4e8);
    const max = listOf(count, () => huge() || (random() < 0.08 ? 0 : 1 + below(random, most)));
    return { min: max.map((limit) => (random() < needy ? Math.min(limit, 1 + below(random, 2)) : 0)), max };
  };
  const charge = recipe.charge ?? draw;
  const amount = () => (random() < 0.1 ? charge(random) : Math.abs(charge(random)));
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
  if (wants('rowLimits')) request.limit = listOf(rows, () => draw(random));
  if (wants('tightest') && request.size !== 'any') request.limit = 'tightest';
  const steps = () => ({ steps: listOf(2 + below(random, 2), amount).sort((a, b) => b - a) });
  if (wants('steps')) request.rowPenalty = steps();
  if (wants('steps')) request.colPenalty = steps();
  if (wants('keep'))
    request.keep = {
      pairs: somePairs(edges, rows),
      penalty: Math.abs(charge(random)) * (recipe.charge ? 1 : pick(random, [1, 1, 1e6, 1e18])),
    };
  if (wants('pairLoad') && !request.locked && !request.keep)
    request.pairLoad = pick(random, [2, 'unlimited']);
  if (rows > 0 && cols > 0 && wants('quotas'))
    Object.assign(request, randomQuotas(random, rows, cols, fields.includes('crossing')));
  if (request.quotas && wants('groupBounds')) boundByGroup(random, request);
  if (wants('goals') && !request.pairLoad) {
    const goals = [
      'most-best',
      request.size !== 'any' && 'fewest-worst',
      request.keep && 'fewest-changes',
    ].filter(Boolean);
    const first = pick(random, goals);
    request.goals = random() < 0.5 ? [first] : [first, ...goals.filter((goal) => goal !== first)];
  }
  if (rows > 0 && cols > 0 && wants('conditions')) addConditions(random, request);
  if (wants('alternates')) request.alternates = 1 + below(random, 3);
  return request;
}

function boundByGroup(random: Random, request: PlainRequest) {
  for (const quota of request.quotas.filter(({ is }) => is === undefined)) {
    const groups = (
      quota.rows ? request.rowAttributes[quota.rows] : request.colAttributes[quota.cols]
    ).filter(Boolean);
    const [first, last] = [groups[0], groups.at(-1)];
    quota.min = { byId: { [first]: quota.min } };
    quota.max = { default: quota.max, byId: { [last]: 1 + below(random, 2) } };
  }
}

function addConditions(random: Random, request: PlainRequest) {
  for (const [name, count] of [
    ['rowAttributes', request.rows] as const,
    ['colAttributes', request.cols] as const,
  ])
    request[name] = {
      ...request[name],
      zone: listOf(count, () => `z${below(random, 2)}`),
      home: listOf(count, () => `h${below(random, 4)}`),
      age: listOf(count, () => below(random, 10) / 2),
    };
  const rules = [{ same: ['zone'] }, { different: ['home'] }, { within: { age: 2.5 } }];
  Object.assign(request, pick(random, rules), pick(random, rules));
}

/** `wide` holds whole groups of `fine`, and `other` crosses both. */
function randomQuotas(random: Random, rows: number, cols: number, mayCross: boolean) {
  const attributesOf = (count: number) => {
    const kinds = 2 + (count >> 2);
    const fine = listOf(count, (at) => (at > 0 && random() < 0.1 ? null : below(random, kinds)));
    return {
      fine: fine.map((group) => (group === null ? null : `f${group}`)),
      wide: fine.map((group) => (group === null ? null : `w${group >> 1}`)),
      other: listOf(count, () => `o${below(random, 2)}`),
    };
  };
  const attributes = { rows: attributesOf(rows), cols: attributesOf(cols) };
  const someKind = () => [pick(random, ['rows', 'cols']), random() < 0.5] as const;
  const kind = someKind();
  const quotas = listOf(1 + below(random, 3), () => someKind()).map((own, at) => {
    const [side, each] = mayCross ? kind : own;
    const name = mayCross && at % 2 ? 'other' : pick(random, ['fine', 'wide']);
    const min = random() < 0.3 ? 1 : 0;
    const max = random() < 0.8 ? min + below(random, each ? 2 : 2 + rows / 2) + +(random() < 0.7) : undefined;
    return {
      [side]: name,
      each,
      min,
      max,
      is: random() < 0.2 + min / 2 ? attributes[side][name][0] : undefined,
    };
  });
  return { rowAttributes: attributes.rows, colAttributes: attributes.cols, quotas };
}

/** Valid requests that mix all fields of the contract. Many are infeasible. */
export const requests = (recipe?: Recipe) =>
  fc.noShrink(fc.noBias(fc.integer())).map((seed) => randomRequest(seededRandom(seed), recipe));

export const problemOf = (request: unknown) =>
  problemFromObject(request, { limits: DEFAULT_LIMITS, control: UNCONTROLLED, asStated: true });
