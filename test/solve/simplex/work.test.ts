import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../../src/certify.js';
import { type Control, UNCONTROLLED } from '../../../src/model/control.js';
import { MatchproofError } from '../../../src/model/errors.js';
import type { Problem } from '../../../src/model/problem.js';
import {
  aboutSpots,
  affinities,
  anywhere,
  distances,
  groupsOf,
  JOBS,
  matrixOf,
  sideOf,
  withLoads,
} from '../families/jobs.js';
import { seededRandom } from '../families/random.js';
import { optimal } from '../support.js';

const refuse = (reason: string) => {
  throw new Error(`The fast answer was refused: ${reason}`);
};
const certified = (problem: Problem, control: Control = UNCONTROLLED) =>
  solveAndCertify(problem, control, { onRefusal: refuse });

function workOf(problem: Problem) {
  const { engine, work } = optimal(certified(problem)).stats;
  expect(engine).toBe('simplex');
  return { ...work, pivotsAVertex: work.pivots / (problem.rows.count + problem.cols.count) };
}

function masses(count: number, unit = 1) {
  const random = seededRandom(5);
  const clusters = () => aboutSpots(random, count, anywhere(random, 8), 0.05);
  const distance = distances(clusters(), clusters());
  const loads = Float64Array.from({ length: count }, () => unit * (1 + random.below(100)));
  const [rows, cols] = [loads, loads.toReversed()].map((own) => ({ count, minLoad: own, maxLoad: own }));
  const values = matrixOf(count, count, (row, col) => distance(row, col) ** 2);
  return withLoads(rows, cols, values, { size: 'full', pairLoad: Infinity });
}

describe.each([0.05, 0.2])('at %d of their size in the benchmark', (scale) => {
  test.each([
    ['dispatch', 5],
    ['controls', 2],
    ['rides', 5],
    ['schools', 7],
    ['teams', 6],
    ['depots', 14],
    ['workshops', 5],
    ['offers', 8],
    ['wishes', 4],
    ['reviewers', 55],
    ['shifts', 22],
  ])('%s takes at most %i pivots a vertex', (name, most) => {
    const work = workOf(JOBS[name].make(seededRandom(7), scale));
    expect(work.pivotsAVertex).toBeLessThan(most);
    expect(work.matrixReads ?? 0).toBeLessThan(30);
  });
});

test.each([500, 1000])('masses in clusters that lie apart take few pivots on %i rows', (count) => {
  const work = workOf(masses(count));
  expect(work.pivotsAVertex).toBeLessThan(15);
  expect(work.matrixReads).toBeLessThan(25);
});

test('the work is the same for masses 2^30 times as large', () => {
  expect(workOf(masses(200, 2 ** 30))).toEqual(workOf(masses(200)));
});

test.each([300, 900])('costs that tie but for rounding end in few pivots on %i rows', (count) => {
  const random = seededRandom(count);
  const [a, b] = [0, 1].map(() => Float64Array.from({ length: count }, () => 10 ** (6 * random.uniform())));
  const values = matrixOf(count, count, (row, col) => a[row] + b[col]);
  const work = workOf(withLoads(sideOf(count, 2, 2), sideOf(count, 2, 2), values));
  expect(work.pivotsAVertex).toBeLessThan(28);
});

test('a start from the answer before a small change spares most of the pivots', () => {
  const problem = JOBS.depots.make(seededRandom(7), 0.1);
  const { pairs, certificate } = optimal(certified(problem));
  const warmStart = {
    pairs: { rows: Int32Array.from(pairs, ({ row }) => row), cols: Int32Array.from(pairs, ({ col }) => col) },
    rowDuals: Float64Array.from(certificate.rowDuals),
    colDuals: Float64Array.from(certificate.colDuals),
    sizeDual: certificate.sizeDual,
  };
  const cells = problem.values.cells.slice().copyWithin(0, 200 * 1000, 200 * 1025);
  const changed = { ...problem, values: { kind: 'dense', cells } } as const;
  expect(workOf({ ...changed, warmStart }).pivots).toBeLessThan(workOf(changed).pivots / 2);
});

test.each(['rows', 'cols'])('a quota for each of the %s that few would break adds little work', (side) => {
  const affinity = affinities(seededRandom(7), 2000, 200, 3);
  const random = seededRandom(8);
  const score = (paper: number, reviewer: number) => affinity(paper, reviewer) + 0.05 * random.uniform();
  const papers = sideOf(2000, 3, 3);
  const reviewers = {
    ...sideOf(200, 0, 34),
    attributes: new Map([['place', groupsOf(200, (at) => at % 50)]]),
  };
  const plain =
    side === 'rows'
      ? withLoads(papers, reviewers, matrixOf(2000, 200, score), { objective: 'max' })
      : withLoads(
          reviewers,
          papers,
          matrixOf(200, 2000, (row, col) => score(col, row)),
          { objective: 'max' },
        );
  const quotas = [
    { side: side === 'rows' ? 'cols' : 'rows', attribute: 'place', each: true, min: 0, max: 1 },
  ];
  const work = workOf({ ...plain, quotas });
  expect(work.relaxedSolves).toBeGreaterThan(0);
  expect(work.edgeVisits).toBeLessThan(2 * workOf(plain).edgeVisits);
});

test('the caller hears of progress, and can stop the work or refuse its memory', () => {
  const problem = JOBS.reviewers.make(seededRandom(7), 0.1);
  const shares: number[] = [];
  certified(problem, { ...UNCONTROLLED, progress: (share) => void shares.push(share) });
  expect(new Set(shares).size).toBeGreaterThan(10);
  const stop = () => {
    throw new MatchproofError('time_limit', 'stopped');
  };
  expect(() => certified(problem, { ...UNCONTROLLED, checkpoint: stop })).toThrow('stopped');
  expect(() => certified(problem, { ...UNCONTROLLED, reserve: stop })).toThrow('stopped');
});
