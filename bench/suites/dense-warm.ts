import { UNCONTROLLED } from '#built/model/control.js';
import type { Problem, WarmStart } from '#built/model/problem.js';
import { solveProblem } from '#built/solve/index.js';
import { type FamilyName, HARD_NAMES, makeMatrix } from '../support/families.js';
import { inArena, plainProblem, timeSolve } from '../support/problems.js';
import { race } from '../support/race.js';
import { seededRandom } from '../support/random.js';
import { atLeast, formatRatio, type Suite } from '../support/suite.js';

function warmStartFrom(problem: Problem): WarmStart {
  const answer = solveProblem(problem, UNCONTROLLED);
  if (answer.status !== 'optimal') throw new Error('The benchmark problem is infeasible.');
  const { pairs, certificate } = answer;
  return {
    pairs: {
      rows: Int32Array.from(pairs, (pair) => pair.row),
      cols: Int32Array.from(pairs, (pair) => pair.col),
    },
    rowDuals: Float64Array.from(certificate.rowDuals),
    colDuals: Float64Array.from(certificate.colDuals),
    sizeDual: certificate.sizeDual,
  };
}

/** Draws 1% more rows than it needs, holds a random 1% back, and later swaps those in. */
async function measure(family: FamilyName, size: number): Promise<{ coldMs: number; warmMs: number }> {
  const random = seededRandom(2);
  const changes = Math.ceil(size / 100);
  const drawn = makeMatrix(family, size + changes, size);
  const rows = Array.from({ length: size + changes }, (_, row) =>
    drawn.subarray(row * size, (row + 1) * size),
  );
  const heldBack = Array.from({ length: changes }, () => rows.splice(random.below(rows.length), 1)[0]);
  const values = inArena(drawn.subarray(0, size * size), size, size);
  for (const [row, cells] of rows.entries()) values.cells.set(cells, row * size);
  const cold = plainProblem(size, size, values);
  const warm = { ...cold, warmStart: warmStartFrom(cold) };
  for (const [at, cells] of heldBack.entries())
    values.cells.set(cells, (100 * at + random.below(100)) * size);
  const { oursMs, fastestMs } = await race({ name: 'warm', run: () => timeSolve(warm) }, [
    { name: 'cold', run: () => timeSolve(cold) },
  ]);
  return { coldMs: fastestMs ?? Number.NaN, warmMs: oursMs };
}

export const run: Suite = async ({ quick, wants }) => {
  const size = quick ? 400 : 4000;
  const results = [];
  for (const family of HARD_NAMES.filter(wants)) results.push({ family, ...(await measure(family, size)) });
  const table = {
    title: `Warm start, n = ${size}`,
    note: 'One row in 100 is replaced by another from its family, and `warmStart` is the answer from before.',
    columns: ['milliseconds', 'warm', 'cold', 'ratio'],
    rows: results.map(({ family, warmMs, coldMs }) => [family, warmMs, coldMs, formatRatio(coldMs / warmMs)]),
  };
  const targets = results.map(({ family, warmMs, coldMs }) =>
    atLeast(`${table.title}: ${family}`, coldMs / warmMs, 5),
  );
  return { tables: [table], targets };
};
