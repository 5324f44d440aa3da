import { type Random, seededRandom } from './random.js';

type Cell = (row: number, col: number) => number;
type Family = (random: Random, rowCount: number, colCount: number) => Cell;
type Draw = (count: number) => Float64Array;

const listOf = (length: number, draw: () => number): Float64Array => Float64Array.from({ length }, draw);

function squaredDistances(draw: Draw, rowCount: number, colCount: number): Cell {
  const [rows, cols] = [draw(rowCount), draw(colCount)];
  return (row, col) => {
    const dx = rows[2 * row] - cols[2 * col];
    const dy = rows[2 * row + 1] - cols[2 * col + 1];
    return dx * dx + dy * dy;
  };
}

const euclid: Family = (random, rowCount, colCount) => {
  const squared = squaredDistances((count) => listOf(2 * count, random.uniform), rowCount, colCount);
  return (row, col) => Math.sqrt(squared(row, col));
};

function clusteredPoints(random: Random, count: number): Float64Array {
  const centres = listOf(16, random.uniform);
  const points = new Float64Array(2 * count);
  for (let point = 0; point < count; point++) {
    const cluster = random.below(8);
    for (const axis of [0, 1])
      points[2 * point + axis] = centres[2 * cluster + axis] + 0.05 * random.normal();
  }
  return points;
}

function unitVector(random: Random): Float64Array {
  const vector = listOf(32, random.normal);
  const length = Math.hypot(...vector);
  return vector.map((part) => part / length);
}

/** The families of the headline. */
const MAIN_FAMILIES = {
  uniform: (random) => random.uniform,
  int100: (random) => () => 1 + random.below(100),
  euclid,
  clustered: (random, rowCount, colCount) =>
    squaredDistances((count) => clusteredPoints(random, count), rowCount, colCount),
  embed: (random, rowCount, colCount) => {
    const [rows, cols] = [rowCount, colCount].map((length) =>
      Array.from({ length }, () => unitVector(random)),
    );
    return (row, col) => {
      const a = rows[row];
      const b = cols[col];
      let product = 0;
      for (let axis = 0; axis < a.length; axis++) product += a[axis] * b[axis];
      return 1 - product;
    };
  },
  lowrank: (random, rowCount, colCount) => {
    const [a, b] = [listOf(rowCount, random.uniform), listOf(colCount, random.uniform)];
    return (row, col) => a[row] * b[col] + 0.01 * random.uniform();
  },
  machol: () => (row, col) => (row + 1) * (col + 1),
} satisfies Record<string, Family>;

/** Ties and structure, meant to hurt a search over a few candidates a row. */
const HURTFUL_FAMILIES = {
  equal: () => () => 1,
  line: (random, rowCount, colCount) => {
    const [x, y] = [listOf(rowCount, random.uniform), listOf(colCount, random.uniform)];
    return (row, col) => Math.abs(x[row] - y[col]);
  },
  /** Manhattan distances between random crossings of a 32 × 32 grid. */
  grid: (random, rowCount, colCount) => {
    const [a, b] = [rowCount, colCount].map((count) => listOf(2 * count, () => random.below(32)));
    return (row, col) => Math.abs(a[2 * row] - b[2 * col]) + Math.abs(a[2 * row + 1] - b[2 * col + 1]);
  },
  rounded: (random, rowCount, colCount) => {
    const distance = euclid(random, rowCount, colCount);
    return (row, col) => Math.round(100 * distance(row, col));
  },
  'cheap-column': (random) => (_, col) => random.uniform() + (col === 0 ? 0 : 10),
  'huge-range': (random) => () => 10 ** (24 * random.uniform() - 12),
  /** 1e9 in 19 cells of 20, but never on the diagonal. */
  sentinel: (random) => (row, col) => (row === col || random.below(20) === 0 ? random.uniform() : 1e9),
  'near-rows': (random, _, colCount) => {
    const shared = listOf(colCount, random.uniform);
    return (_row, col) => shared[col] + 1e-6 * random.uniform();
  },
} satisfies Record<string, Family>;

/** Stars from 1 to 5: a column's appeal, plus a row's leaning, plus noise. They are negated, so that the most stars cost least. */
function stars(mean: number, appealSpread: number, noise: number): Family {
  return (random, rowCount, colCount) => {
    const appeal = listOf(colCount, () => mean + appealSpread * random.normal());
    const leaning = listOf(rowCount, () => 0.5 * random.normal());
    return (row, col) =>
      -Math.min(5, Math.max(1, Math.round(appeal[col] + leaning[row] + noise * random.normal())));
  };
}

/** Five values, the best far more often in some columns. */
const RATING_FAMILIES = {
  popular: (random, _, colCount) => {
    const appeal = listOf(colCount, random.uniform);
    return (_row, col) => Math.floor(3 * appeal[col] + 2 * random.uniform());
  },
  stars: stars(3, 1, 0.7),
  'stars-generous': stars(3.8, 0.6, 0.9),
  'stars-agreed': stars(3, 1.2, 0.3),
} satisfies Record<string, Family>;

const FAMILIES = { ...MAIN_FAMILIES, ...HURTFUL_FAMILIES, ...RATING_FAMILIES };

export type FamilyName = keyof typeof FAMILIES;

export const MAIN_NAMES = Object.keys(MAIN_FAMILIES) as FamilyName[];
export const HURTFUL_NAMES = Object.keys(HURTFUL_FAMILIES) as FamilyName[];
export const RATING_NAMES = Object.keys(RATING_FAMILIES) as FamilyName[];
export const HARD_NAMES: FamilyName[] = ['clustered', 'lowrank', 'machol'];

/** A family's cells, one by one. Those that draw as they go must be asked in a fixed order. */
function cellsOf(family: FamilyName, rowCount: number, colCount: number, seed: number): Cell {
  return (FAMILIES[family] as Family)(seededRandom(seed), rowCount, colCount);
}

/** Row by row. */
export function makeMatrix(
  family: FamilyName,
  rowCount: number,
  colCount = rowCount,
  seed = 1,
): Float64Array {
  const cell = cellsOf(family, rowCount, colCount, seed);
  const cells = new Float64Array(rowCount * colCount);
  for (let row = 0; row < rowCount; row++) {
    for (let col = 0; col < colCount; col++) cells[row * colCount + col] = cell(row, col);
  }
  return cells;
}
