import type { Side } from '#built/model/problem.js';
import { graphPeer, type Measured, raceProblem, raceTable } from '../support/graph-race.js';
import { inArena, plainProblem } from '../support/problems.js';
import { type Random, seededRandom } from '../support/random.js';
import { atLeast, type Suite } from '../support/suite.js';

type Score = (row: number, col: number) => number;
type ScoreFamily = (random: Random, rowCount: number, colCount: number) => Score;

interface Shape {
  rowCount: number;
  colCount: number;
  loads: { rowLoad: number; colMin: number; colMax: number };
}

const TOPICS = 8;

const draws = (random: Random, length: number): Float64Array => Float64Array.from({ length }, random.uniform);

const SCORES = {
  uniform: (random) => random.uniform,
  'low rank': (random, rowCount, colCount) => {
    const [rows, cols] = [draws(random, TOPICS * rowCount), draws(random, TOPICS * colCount)];
    return (row, col) => {
      let sum = 0;
      for (let topic = 0; topic < TOPICS; topic++)
        sum += rows[TOPICS * row + topic] * cols[TOPICS * col + topic];
      return sum;
    };
  },
  popular: (random, _rowCount, colCount) => {
    const appeal = draws(random, colCount);
    return (_row, col) => appeal[col] + 0.2 * random.uniform();
  },
  'four bids': (random, _rowCount, colCount) => {
    const eagerness = draws(random, colCount);
    return (_row, col) => Math.floor(4 * random.uniform() ** (8 - 7 * eagerness[col] ** 2));
  },
} satisfies Record<string, ScoreFamily>;

const sideOf = (count: number, least: number, most: number): Side => ({
  count,
  minLoad: new Int32Array(count).fill(least),
  maxLoad: new Int32Array(count).fill(most),
});

function measure(
  label: string,
  family: ScoreFamily,
  { rowCount, colCount, loads }: Shape,
): Promise<Measured> {
  const score = family(seededRandom(1), rowCount, colCount);
  const cells = new Float64Array(rowCount * colCount).map((_, at) =>
    score(Math.floor(at / colCount), at % colCount),
  );
  const problem = plainProblem(rowCount, colCount, inArena(cells, rowCount, colCount), {
    rows: sideOf(rowCount, loads.rowLoad, loads.rowLoad),
    cols: sideOf(colCount, loads.colMin, loads.colMax),
    objective: 'max',
    size: 'maximum',
  });
  const peers = [graphPeer('OR-Tools', 'ortools-loads', loads)];
  const arrays = { scores: { data: cells, shape: [rowCount, colCount] } };
  return raceProblem(label, problem, peers, arrays, { rounds: 3, limitMs: 15_000 });
}

export const run: Suite = async ({ quick, wants }) => {
  const scale = quick ? 100 : 1000;
  const papers = { rowCount: 5 * scale, colCount: 3 * scale, loads: { rowLoad: 3, colMin: 2, colMax: 6 } };
  const students = {
    rowCount: 20 * scale,
    colCount: 50,
    loads: { rowLoad: 1, colMin: 0.3 * scale, colMax: 0.45 * scale },
  };
  const cases = [
    ...Object.entries(SCORES).map(([name, family]) => ({ label: `papers, ${name}`, family, shape: papers })),
    { label: 'students, uniform', family: SCORES.uniform, shape: students },
    { label: 'students, popular', family: SCORES.popular, shape: students },
  ];
  const results: Measured[] = [];
  for (const { label, family, shape } of cases)
    if (wants(label)) results.push(await measure(label, family, shape));
  const note = `Milliseconds for the best total score, against SimpleMinCostFlow. Papers: ${papers.rowCount} × ${papers.colCount} reviewers, 3 a paper and 2 to 6 a reviewer. Students: ${students.rowCount} × 50 projects of ${students.loads.colMin} to ${students.loads.colMax}.`;
  return {
    tables: [raceTable('Loads on a dense matrix', note, results)],
    targets: results
      .filter(({ label }) => label.startsWith('papers'))
      .map(({ label, ratio }) => atLeast(`Loads, ${label}, against OR-Tools`, ratio, 3)),
  };
};
