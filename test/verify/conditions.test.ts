import { describe, expect, test } from 'vitest';
import { checkAnswer } from '../../src/verify/index.js';
import { pairingOf, proven } from '../pairing/support.js';
import { matrixOf, solve } from '../solve/support.js';
import { below, listOf, problemOf, seededRandom } from '../support/problems.js';

const random = seededRandom(26);
const attributesOf = (count: number) => ({
  zone: listOf(count, () => `z${below(random, 3)}`),
  age: listOf(count, () => below(random, 20) / 2),
});
const RULES = [
  [{ same: ['zone'] }, (a, b) => a.zone === b.zone],
  [{ different: ['zone'] }, (a, b) => a.zone !== b.zone],
  [{ within: { age: 2.5 } }, (a, b) => Math.abs(a.age - b.age) <= 2.5],
  [{ same: ['zone'], within: { age: 4 } }, (a, b) => a.zone === b.zone && Math.abs(a.age - b.age) <= 4],
];
const at = ({ zone, age }, vertex: number) => ({ zone: zone[vertex], age: age[vertex] });

/** The pairs that `allows` does not. */
function bansOf(rows, cols, allows) {
  const all = listOf(rows.zone.length, (row) => listOf(cols.zone.length, (col) => [row, col])).flat();
  return all.filter(([row, col]) => !allows(at(rows, row), at(cols, col)));
}

// Each answer comes from the same problem with its bans written out, so the solver's own conditions play no part.
describe.each(RULES)('under %j', (rules, allows) => {
  const matrix = matrixOf(30, 40, () => random());
  test.each([
    ['a matrix', 30, 40, { matrix }],
    [
      'edges',
      30,
      40,
      { edges: matrix.flatMap((cells, row) => cells.map((value, col) => [row, col, value])) },
    ],
    [
      'points',
      450,
      500,
      {
        points: {
          rows: matrixOf(450, 2, () => random()),
          cols: matrixOf(500, 2, () => random()),
          metric: 'euclidean',
        },
      },
    ],
  ])('%s has the proofs of its bans, and no others', (_, rowCount, colCount, values) => {
    const [rowAttributes, colAttributes] = [attributesOf(rowCount), attributesOf(colCount)];
    const bans = bansOf(rowAttributes, colAttributes, allows);
    const base = {
      ...values,
      size: 'maximum',
      alternates: 2,
      locked: [bans[0]],
      keep: { pairs: bans.slice(-1), penalty: 1 },
    };
    const problem = problemOf({ ...base, ...rules, rowAttributes, colAttributes });
    const forbidden = bans.slice(1);
    const honest = solve({ ...base, forbidden });
    expect(checkAnswer(problem, honest).reason).toBeUndefined();
    expect(checkAnswer(problem, solve(base)).reason).toMatch(/it breaks (same|different|within) on/);
    const { row, col } = honest.pairs.at(-1);
    const worse = solve({ ...base, forbidden: [...forbidden, [row, col]] });
    expect(checkAnswer(problem, worse).reason).toMatch(/leaves a gap|does not rule out/);
  });

  test.each([
    ['edges', { edges: listOf(60, (b) => listOf(b, (a) => [a, b, random()])).flat() }],
    ['points', { points: { members: matrixOf(60, 2, () => random()), metric: 'euclidean' } }],
  ])('a pairing of %s has the proofs of its bans, and no others', (_, values) => {
    const memberAttributes = attributesOf(60);
    const [lock, ...forbidden] = bansOf(memberAttributes, memberAttributes, allows).filter(([a, b]) => a < b);
    const base = { ...values, locked: [lock] };
    const problem = pairingOf({ ...base, ...rules, memberAttributes });
    const honest = proven({ ...base, forbidden });
    expect(checkAnswer(problem, honest).reason).toBeUndefined();
    expect(checkAnswer(problem, proven(base)).reason).toMatch(/it breaks/);
    const { a, b } = honest.pairs.at(-1);
    const worse = proven({ ...base, forbidden: [...forbidden, [a, b]] });
    expect(checkAnswer(problem, worse).reason).toMatch(/leaves a gap|does not rule out/);
  });
});
