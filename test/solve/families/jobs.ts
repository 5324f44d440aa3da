// Whole jobs: problems as users state them, with their gates, loads and uneven sides.
// U is uniform on [0, 1). Places lie in a square 20 km wide, and distances are whole metres.
import type {
  Attribute,
  DenseValues,
  Problem,
  Side,
  SparseValues,
  Values,
} from '../../../src/model/problem.js';
import type { Random } from './random.js';

export interface Job {
  /** What it is, at scale 1. */
  about: string;
  /** `scale` multiplies the number of vertices. A matrix is an ordinary array. */
  make(random: Random, scale: number): Problem;
}

type Cell = (row: number, col: number) => number;
type Place = [x: number, y: number];

const WIDTH_METRES = 20_000;

const NO_PAIRS = { rows: new Int32Array(0), cols: new Int32Array(0) };

/** The least total that fills the smaller side, unless `changes` says otherwise. */
export const plainProblem = (
  rowCount: number,
  colCount: number,
  values: Values,
  changes: Partial<Problem> = {},
): Problem => ({
  rows: { count: rowCount },
  cols: { count: colCount },
  values,
  objective: 'min',
  size: 'full',
  locked: NO_PAIRS,
  forbidden: NO_PAIRS,
  algorithm: 'auto',
  trace: false,
  ...changes,
});

export const listOf = <Item>(length: number, make: (at: number) => Item): Item[] =>
  Array.from({ length }, (_, at) => make(at));

export function matrixOf(rowCount: number, colCount: number, cell: Cell): DenseValues {
  const cells = new Float64Array(rowCount * colCount);
  for (let row = 0; row < rowCount; row++) {
    for (let col = 0; col < colCount; col++) cells[row * colCount + col] = cell(row, col);
  }
  return { kind: 'dense', cells };
}

/** `edgesOf` gives a row's values by column. */
export function edgeListOf(rowCount: number, edgesOf: (row: number) => Map<number, number>): SparseValues {
  const rowStart = new Int32Array(rowCount + 1);
  const [cols, values]: number[][] = [[], []];
  for (let row = 0; row < rowCount; row++) {
    for (const [col, value] of [...edgesOf(row)].sort(([a], [b]) => a - b)) {
      cols.push(col);
      values.push(value);
    }
    rowStart[row + 1] = cols.length;
  }
  return { kind: 'sparse', rowStart, cols: Int32Array.from(cols), values: Float64Array.from(values) };
}

/** `count` different columns, each with the value of its place in the order of drawing. */
function drawEdges(count: number, drawCol: () => number, value: Cell): Map<number, number> {
  const edges = new Map<number, number>();
  while (edges.size < count) {
    const col = drawCol();
    if (!edges.has(col)) edges.set(col, value(edges.size, col));
  }
  return edges;
}

export const sideOf = (count: number, least: number, most: number): Side => ({
  count,
  minLoad: new Int32Array(count).fill(least),
  maxLoad: new Int32Array(count).fill(most),
});

export const withLoads = (
  rows: Side,
  cols: Side,
  values: Problem['values'],
  more?: Partial<Problem>,
): Problem => plainProblem(rows.count, cols.count, values, { rows, cols, size: 'maximum', ...more });

/** Each row once, and each column up to 1.1 times an even share. */
const sharedOut = (rowCount: number, colCount: number, cell: Cell, more?: Partial<Problem>): Problem =>
  withLoads(
    sideOf(rowCount, 1, 1),
    sideOf(colCount, 0, Math.ceil((1.1 * rowCount) / colCount)),
    matrixOf(rowCount, colCount, cell),
    { size: 'full', ...more },
  );

export const anywhere = (random: Random, count: number): Place[] =>
  listOf(count, () => [random.uniform(), random.uniform()]);

export function aboutSpots(random: Random, count: number, spots: Place[], spread: number): Place[] {
  return listOf(count, () => {
    const [x, y] = spots[random.below(spots.length)];
    return [x + spread * random.normal(), y + spread * random.normal()];
  });
}

export function distances(rows: Place[], cols: Place[]): Cell {
  const [a, b] = [Float64Array.from(rows.flat()), Float64Array.from(cols.flat())];
  return (row, col) => Math.sqrt((a[2 * row] - b[2 * col]) ** 2 + (a[2 * row + 1] - b[2 * col + 1]) ** 2);
}

function metres(rows: Place[], cols: Place[]): Cell {
  const distance = distances(rows, cols);
  return (row, col) => Math.round(WIDTH_METRES * distance(row, col));
}

/** The k-th least of a + b − 1 uniform numbers has the distribution Beta(a, b), with k = a. */
const beta = (random: Random, a: number, b: number): number =>
  listOf(a + b - 1, random.uniform).sort((x, y) => x - y)[a - 1];

/** How well a row's topics fit a column's: a sum of products. */
export function affinities(random: Random, rowCount: number, colCount: number, topics: number): Cell {
  const [a, b] = [rowCount, colCount].map((count) =>
    Float64Array.from({ length: topics * count }, () => random.uniform() ** 3),
  );
  return (row, col) => {
    let sum = 0;
    for (let topic = 0; topic < topics; topic++) sum += a[topics * row + topic] * b[topics * col + topic];
    return sum;
  };
}

/** 3 reviewers a paper and up to 5 papers a reviewer, by topics. Each 15 reviewers are an institution, with its own leaning. */
export function reviews(random: Random, scale: number): Problem {
  const [papers, reviewers] = [1200 * scale, 900 * scale];
  const own = affinities(random, papers, reviewers, 8);
  const shared = affinities(random, papers, Math.ceil(reviewers / 15), 8);
  const scores = matrixOf(papers, reviewers, (row, col) => own(row, col) + shared(row, Math.floor(col / 15)));
  return withLoads(sideOf(papers, 3, 3), sideOf(reviewers, 0, 5), scores, { objective: 'max', size: 'full' });
}

/** An attribute whose groups are numbered from 0. */
export function groupsOf(count: number, groupAt: (vertex: number) => number): Attribute {
  const groupOf = Int32Array.from(listOf(count, groupAt));
  return { groups: listOf(Math.max(...groupOf) + 1, String), groupOf };
}

export const JOBS = {
  dispatch: {
    about: '2000 couriers anywhere, 1500 orders about 25 spots; `limit` 3000 m, `"maximum"`',
    make(random, scale) {
      const couriers = anywhere(random, Math.round(2000 * scale));
      const orders = aboutSpots(random, Math.round(1500 * scale), anywhere(random, 25), 0.02);
      const values = matrixOf(couriers.length, orders.length, metres(couriers, orders));
      return plainProblem(couriers.length, orders.length, values, { limit: 3000, size: 'maximum' });
    },
  },
  controls: {
    about:
      '2000 scores from Beta(4, 3), 20,000 from Beta(2, 5); differences within 0.02; up to 3 a row, `"maximum"`',
    make(random, scale) {
      const treated = listOf(Math.round(2000 * scale), () => beta(random, 4, 3));
      const controls = listOf(Math.round(20_000 * scale), () => beta(random, 2, 5));
      const cell: Cell = (row, col) => Math.round(1e6 * Math.abs(treated[row] - controls[col]));
      const values = matrixOf(treated.length, controls.length, cell);
      return withLoads(sideOf(treated.length, 0, 3), { count: controls.length }, values, { limit: 20_000 });
    },
  },
  rides: {
    about: '4000 cars and 4000 riders about the same 12 spots, by street blocks; `limit` 1500 m, `"maximum"`',
    make(random, scale) {
      const count = Math.round(4000 * scale);
      const spots = anywhere(random, 12);
      const [cars, riders] = [0.1, 0.06].map((spread) => aboutSpots(random, count, spots, spread));
      const cell: Cell = (row, col) =>
        100 *
        Math.round(200 * (Math.abs(cars[row][0] - riders[col][0]) + Math.abs(cars[row][1] - riders[col][1])));
      return plainProblem(count, count, matrixOf(count, count, cell), { limit: 1500, size: 'maximum' });
    },
  },
  schools: {
    about: '20,000 pupils about 40 spots, 150 schools of 60 to 240 places; `limit` 4000 m, `"maximum"`',
    make(random, scale) {
      const pupils = aboutSpots(random, Math.round(20_000 * scale), anywhere(random, 40), 0.06);
      const maxLoad = Int32Array.from({ length: 150 }, () => Math.ceil(scale * (60 + random.below(181))));
      const values = matrixOf(pupils.length, 150, metres(pupils, anywhere(random, 150)));
      return withLoads({ count: pupils.length }, { count: 150, maxLoad }, values, { limit: 4000 });
    },
  },
  teams: {
    about: '40,000 × 20, products of integers from 1 to 99; columns take up to 1.1 even shares',
    make(random, scale) {
      const [rows, cols] = [Math.round(40_000 * scale), 20].map((count) =>
        listOf(count, () => 1 + random.below(99)),
      );
      return sharedOut(rows.length, cols.length, (row, col) => rows[row] * cols[col]);
    },
  },
  depots: {
    about: '25,000 places anywhere, 200 depots at (U², U²) that take up to 1.1 even shares',
    make(random, scale) {
      const places = anywhere(random, Math.round(25_000 * scale));
      const depots = anywhere(random, 200).map(([x, y]): Place => [x * x, y * y]);
      return sharedOut(places.length, depots.length, metres(places, depots));
    },
  },
  workshops: {
    about: '20,000 guests rate 40 workshops from 1 to 5, some of them popular; up to 1.1 even shares',
    make(random, scale) {
      const appeal = listOf(40, random.uniform);
      const cell: Cell = (_, col) => 1 + Math.floor(3 * appeal[col] + 2 * random.uniform());
      return sharedOut(Math.round(20_000 * scale), 40, cell, { objective: 'max' });
    },
  },
  offers: {
    about:
      '30,000 customers × 30 offers, gains of 6 topics less a cost; up to 2 a customer and 1000 an offer, `"any"`',
    make(random, scale) {
      const count = Math.round(30_000 * scale);
      const affinity = affinities(random, count, 30, 6);
      const values = matrixOf(count, 30, (row, col) => affinity(row, col) - 0.3);
      const offers = sideOf(30, 0, Math.ceil(1000 * scale));
      return withLoads(sideOf(count, 0, 2), offers, values, { objective: 'max', size: 'any' });
    },
  },
  wishes: {
    about:
      '30,000 students rank 6 of 400 courses, the popular ones more often; 80 places a course, `"maximum"`',
    make(random, scale) {
      const count = Math.round(30_000 * scale);
      const drawCourse = (): number => Math.floor(400 * random.uniform() ** 2);
      const values = edgeListOf(count, () => drawEdges(6, drawCourse, (place) => place + 1));
      return withLoads({ count }, sideOf(400, 0, Math.ceil(80 * scale)), values);
    },
  },
  reviewers: {
    about:
      '10,000 papers, each with 50 of 4000 reviewers near its field, scored by 8 topics; 3 a paper, up to 9 a reviewer',
    make(random, scale) {
      const [papers, reviewers] = [Math.round(10_000 * scale), Math.round(4000 * scale)];
      const affinity = affinities(random, papers, reviewers, 8);
      const values = edgeListOf(papers, (paper) => {
        const field = random.below(reviewers);
        const drawReviewer = (): number =>
          (field + random.below(Math.max(100, Math.ceil(reviewers / 5)))) % reviewers;
        return drawEdges(50, drawReviewer, (_, reviewer) => affinity(paper, reviewer));
      });
      return withLoads(sideOf(papers, 3, 3), sideOf(reviewers, 0, 9), values, {
        objective: 'max',
        size: 'full',
      });
    },
  },
  shifts: {
    about:
      '5000 staff give 30 of 1000 shifts a dislike from 1 to 5; 3 to 5 shifts each, and exactly 20 staff a shift',
    make(random, scale) {
      const [staff, shifts] = [Math.round(5000 * scale), Math.round(1000 * scale)];
      const burden = listOf(shifts, random.uniform);
      const dislike: Cell = (_, shift) => 1 + Math.floor(2 * burden[shift] + 3 * random.uniform());
      const values = edgeListOf(staff, () => drawEdges(30, () => random.below(shifts), dislike));
      return withLoads(sideOf(staff, 3, 5), sideOf(shifts, 20, 20), values, { size: 'full' });
    },
  },
} satisfies Record<string, Job>;
