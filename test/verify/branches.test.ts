import { describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import { leastOfSets } from '../../src/verify/branches/knapsack.js';
import { checkAnswer } from '../../src/verify/index.js';
import { below, listOf, pick, seededRandom } from '../support/problems.js';

const NO_PAIRS = { rows: new Int32Array(0), cols: new Int32Array(0) };
const thousandths = (list) => Float64Array.from(list, (amount) => 1000 * amount);

function problemOf(matrix, sizes, max, { min = max.map(() => 0), ...demands } = {}, more = {}) {
  return {
    rows: { count: matrix.length },
    cols: { count: max.length },
    values: { kind: 'dense', cells: Float64Array.from(matrix.flat()) },
    objective: 'min',
    size: 'full',
    locked: NO_PAIRS,
    forbidden: NO_PAIRS,
    algorithm: 'auto',
    trace: false,
    demands: {
      sizes: { kind: 'rows', amounts: thousandths(sizes) },
      min: thousandths(min),
      max: thousandths(max),
      ...demands,
    },
    ...more,
  };
}

function answerOf({ values, cols, demands }, colOfRow, certificate, more = {}) {
  const pairs = colOfRow.map((col, row) => ({ row, col, value: values.cells[row * cols.count + col] }));
  const opening = [...new Set(colOfRow)].reduce((sum, col) => sum + (demands.openCost?.[col] ?? 0), 0);
  const total = pairs.reduce((sum, { value }) => sum + value, opening);
  const unmatchedCols = listOf(cols.count, (col) => col).filter((col) => !colOfRow.includes(col));
  return { status: 'optimal', total, pairs, unmatchedRows: [], unmatchedCols, certificate, ...more };
}

const leaf = (rowDuals, colDuals = [null, null], more = {}) => ({ rowDuals, colDuals, sizeDual: 0, ...more });
const reasonOf = (problem, answer) => checkAnswer(problem, answer).reason;

it('finds the least set of a knapsack as a search of all sets does', () => {
  const random = seededRandom(5);
  for (let run = 0; run < 3000; run++) {
    const unit = pick(random, [1, 500]);
    const kinds = pick(random, [[1], [0, 2], [0, 1, 2, 3, 5, 9]]);
    const items = listOf(below(random, 7), () => ({
      cost: below(random, 13) - 6,
      demand: unit * pick(random, kinds),
    }));
    const [low, high] = [
      unit * (below(random, 9) - 3),
      pick(random, [Infinity, unit * below(random, 12) - 1]),
    ];
    const mayBeEmpty = random() < 0.5;
    const sums = listOf(2 ** items.length, (bits) => items.filter((_, at) => bits & (1 << at)))
      .filter((set) => set.length > 0 || mayBeEmpty)
      .map((set) => ['cost', 'demand'].map((key) => set.reduce((sum, item) => sum + item[key], 0)))
      .filter(([, demand]) => demand >= low && demand <= high);
    const [costs, demands] = ['cost', 'demand'].map((key) => Float64Array.from(items, (item) => item[key]));
    expect(leastOfSets({ count: items.length, costs, demands }, low, high, mayBeEmpty, UNCONTROLLED)).toBe(
      Math.min(...sums.map(([cost]) => cost)),
    );
  }
});

describe('jobs with sizes', () => {
  // Both jobs are cheap in column 0, which has room for one of them.
  const matrix = [
    [1, 5],
    [2, 9],
  ];
  const problem = problemOf(matrix, [2, 2], [3, 3]);
  const best = answerOf(problem, [1, 0], leaf([5, 6]));

  it('are proven by a knapsack, where a priced column leaves a gap', () => {
    expect(checkAnswer(problem, best)).toEqual({ valid: true, gap: 0, tolerance: 0 });
    const priced = { ...best, certificate: leaf([5, 6], [-2, 0]) };
    expect(checkAnswer(problem, priced)).toMatchObject({ valid: false, gap: 2 });
    expect(checkAnswer(problem, { ...priced, status: 'feasible', gap: 2, bound: 5 }).valid).toBe(true);
    expect(reasonOf(problem, { ...priced, status: 'feasible', gap: 1, bound: 6 })).toContain('gap is 1');
  });

  it('are not proven by a knapsack that is one short', () => {
    expect(reasonOf(problemOf(matrix, [2, 2], [4, 3]), best)).toContain('leaves a gap of 4');
    expect(checkAnswer(problemOf(matrix, [2, 2], [3.999, 3]), best).valid).toBe(true);
  });

  it('must fit, and be in as many columns as are asked for', () => {
    expect(reasonOf(problem, answerOf(problem, [0, 0], leaf([1, 2])))).toContain(
      'is 4, but must be at most 3',
    );
    expect(reasonOf(problemOf(matrix, [2, 2], [3, 3], { min: [3, 0] }), best)).toContain(
      'must be at least 3',
    );
    expect(reasonOf(problemOf(matrix, [2, 2], [3, 3], { open: { min: 0, max: 1 } }), best)).toContain(
      'colsOpen',
    );
  });

  const branched = {
    branch: { row: 0, col: 0 },
    yes: leaf([1, 9]),
    no: leaf([5, 2]),
  };

  it('are proven by branches, but not with a leaf missing, weak or falsely a ray', () => {
    const judged = (change) => checkAnswer(problem, { ...best, certificate: { ...branched, ...change } });
    expect(judged({}).valid).toBe(true);
    expect(judged({ no: undefined }).reason).toContain('certificate.no is missing');
    expect(judged({ yes: leaf([1, 2]) }).reason).toContain('leaves a gap');
    expect(judged({ yes: leaf([0, 1], [null, null], { ray: true }) }).reason).toContain('rules nothing out');
    expect(judged({ no: { ...branched } }).reason).toContain('settled already');
    expect(judged({ yes: leaf([1e308, 1e308]) }).valid).toBe(false);
  });

  it('have no solution only by a true ray', () => {
    const ray = { status: 'infeasible', certificate: leaf([1, 1]) };
    expect(checkAnswer(problemOf(matrix, [2, 2], [3, 1]), ray).valid).toBe(true);
    expect(reasonOf(problem, ray)).toContain('rules nothing out');
    expect(reasonOf(problemOf(matrix, [2, 2], [3, 1]), { ...ray, certificate: leaf([0.5, 0.5]) })).toContain(
      'an integer',
    );
  });

  it('have a least greatest load only with a ray below it', () => {
    const tightest = problemOf(matrix, [2, 2], [Infinity, Infinity], { tightest: true });
    const proven = {
      ...best,
      colMax: 2,
      colMaxBound: 2,
      certificate: { ...best.certificate, colMaxProof: leaf([1, 1]) },
    };
    expect(checkAnswer(tightest, proven).valid).toBe(true);
    expect(reasonOf(tightest, { ...proven, certificate: best.certificate })).toContain(
      'colMaxProof is missing',
    );
    expect(reasonOf(tightest, { ...proven, colMaxBound: 1 })).toContain('must be colMax');
    const piled = answerOf(
      tightest,
      [0, 0],
      { ...leaf([1, 2]), colMaxProof: leaf([1, 1]) },
      { colMax: 4, colMaxBound: 4 },
    );
    expect(reasonOf(tightest, piled)).toContain('rules nothing out');
  });
});

it('never proves a bound above the optimum, whatever the duals and branches', () => {
  const random = seededRandom(9);
  let tight = 0;
  for (let run = 0; run < 1500; run++) {
    const [rows, cols] = [1 + below(random, 3), 1 + below(random, 3)];
    const some = (length, end) => listOf(length, () => below(random, end));
    const [sizes, min, sign] = [some(rows, 4), some(cols, 3), pick(random, [1, -1])];
    const demands = {
      min,
      orNone: Int32Array.from(some(cols, 2)),
      openCost: Float64Array.from(some(cols, sign > 0 ? 4 : 1)),
      open: { min: below(random, 2), max: 1 + below(random, cols) },
    };
    const max = min.map((least) => least + below(random, 6));
    const problem = problemOf(
      listOf(rows, () => some(cols, 6)),
      sizes,
      max,
      demands,
      { objective: sign > 0 ? 'min' : 'max' },
    );
    const proof = (depth) =>
      depth > 0
        ? {
            branch: { row: depth === 2 ? undefined : below(random, rows), col: below(random, cols) },
            yes: proof(depth - 1),
            no: proof(depth - 1),
          }
        : leaf(
            some(rows, 8),
            listOf(cols, () => pick(random, [null, null, 1, -1])),
            { openDual: below(random, 3) - 1 },
          );
    const certificate = proof(below(random, 3));
    const answers = listOf(cols ** rows, (code) =>
      answerOf(
        problem,
        listOf(rows, (row) => Math.floor(code / cols ** row) % cols),
        certificate,
      ),
    );
    const allowed = answers
      .map((answer) => ({ ...checkAnswer(problem, answer), cost: sign * answer.total }))
      .filter(({ gap }) => gap !== null);
    const least = Math.min(...allowed.map(({ cost }) => cost));
    for (const { cost, gap } of allowed) expect(cost - gap).toBeLessThanOrEqual(least);
    tight += allowed.filter(({ valid }) => valid).length;
  }
  expect(tight).toBeGreaterThan(50);
});
