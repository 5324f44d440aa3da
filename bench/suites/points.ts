import { graphPeer, type Measured, raceProblem, raceTable } from '../support/graph-race.js';
import { pointsOf } from '../support/graphs.js';
import { plainProblem } from '../support/problems.js';
import { seededRandom } from '../support/random.js';
import { atLeast, type Suite } from '../support/suite.js';

const PAIRS_PER_ROW = 20;

function measure(label: string, count: number, limit: number, rowPenalty?: number): Promise<Measured> {
  const random = seededRandom(1);
  const [rows, cols] = [pointsOf(count, random), pointsOf(count, random)];
  const goal =
    rowPenalty === undefined
      ? { size: 'maximum' as const }
      : { size: 'any' as const, rows: { count, penalty: new Float64Array(count).fill(rowPenalty) } };
  const points = { kind: 'points', metric: 'euclidean', dimension: 2, rows, cols } as const;
  const problem = plainProblem(count, count, points, { limit, ...goal });
  const peers = [graphPeer('SciPy', 'scipy-points', { limit, rowPenalty })];
  const arrays = { rows: { data: rows, shape: [count, 2] }, cols: { data: cols, shape: [count, 2] } };
  return raceProblem(label, problem, peers, arrays, { rounds: 3, limitMs: 15_000 });
}

export const run: Suite = async ({ quick, wants }) => {
  const count = quick ? 3000 : 50_000;
  const limit = Math.sqrt(PAIRS_PER_ROW / (Math.PI * count));
  const penalties = { 'size maximum': undefined, 'rowPenalty at the limit': limit };
  const results: Measured[] = [];
  for (const [label, penalty] of Object.entries(penalties)) {
    if (wants(label)) results.push(await measure(label, count, limit, penalty));
  }
  const title = `${count} × ${count} points with a limit`;
  const note = `Milliseconds from the points to the pairs, in the unit square with about ${PAIRS_PER_ROW} allowed pairs a row. SciPy runs its k-d tree and its sparse solver.`;
  return {
    tables: [raceTable(title, note, results)],
    targets: results.map(({ label, ratio }) => atLeast(`${title}, ${label}, against SciPy`, ratio, 1)),
  };
};
