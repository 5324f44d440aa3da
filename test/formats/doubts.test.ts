import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readVerification } from '../../src/formats/index.js';
import { bundle, read as complete, solve } from '../../src/in-process.js';
import { withChoice } from '../../src/model/question.js';
import { checkAnswer } from '../../src/verify/index.js';
import { context, read, refusal, upload } from './support.js';

const matrix = [
  [1, 9, 9],
  [9, 1, 9],
  [9, 9, 1],
];
const names = ['al', 'bo', 'cy'];
const masses = { matrix, rowLoad: [2, 1, 1], colLoad: [2, 1, 1] };
const path = [
  ['al', 'bo', 1],
  ['bo', 'cy', 2],
];

function questionsOf(problem) {
  try {
    solve(problem);
    return [];
  } catch (error) {
    expect(error.code).toBe('ambiguous_input');
    return error.questions;
  }
}

const QUOTA = { quotas: [{ cols: 'site', max: 1 }], size: 'maximum' };

/** The kind of question, a request, and the total that each choice with a `set` leads to. */
const DOUBTS = [
  ['index_among_numeric_ids', { matrix, rows: ['1', '2', '3'], locked: [[1, 0]] }, [3, 19]],
  ['gap_in_indices', { edges: [[7, 3_000_000_000, 4]], cols: ['3000000000'] }, [4, 'invalid_input']],
  ['gap_in_indices', { edges: [[7, 0, 4]] }, [4, 4]],
  ['same_ids_on_both_sides', { matrix, rows: names, cols: names }, [9, 3]],
  ['same_ids_on_both_sides', { edges: path }, [1, 3]],
  ['same_ids_on_both_sides', { edges: path, type: 'max-weight' }, [2, 3]],
  ['default_amount', { matrix, cols: names, colLoad: { max: { byId: { al: 2, cy: 2 } } } }, [3]],
  ['default_amount', { matrix, rows: names, rowLoad: { byId: { al: 1, bo: 1 } } }, [3]],
  ['default_amount', { matrix, rows: names, rowPenalty: { byId: { al: 5 } } }, [1]],
  ['default_amount', { matrix, rows: names, size: 'maximum', limit: { byId: { al: 0, bo: 1 } } }, [2]],
  ['pair_used_once', masses, [4, 20]],
  ['no_group', { matrix, cols: names, colAttributes: { site: { al: 'N', bo: 'S' } }, ...QUOTA }, [2, 2, 3]],
  ['limit_meaning', { matrix, limit: 8, objective: 'max' }, [27, 27]],
];

test.each(DOUBTS)('%s: %j', async (about, problem, totals) => {
  const [question, ...others] = questionsOf(problem);
  expect([question.about, others]).toEqual([about, []]);
  const followed = question.choices.filter(({ set }) => set).map(({ set }) => withChoice(problem, set));
  const outcomes = await Promise.all(followed.map((request) => bundle(request).catch((error) => error)));
  expect(outcomes.map((outcome) => outcome.code ?? outcome.answer.total)).toEqual(totals);
  for (const { problem: whole, answer } of outcomes.filter(({ answer }) => answer))
    expect(solve(whole).total).toBe(answer.total);
});

test.each([
  [{ matrix, rows: names, cols: names }, { twoSides: true }],
  [masses, { pairLoad: 1 }],
  [{ matrix, rows: ['1', '2', '3'], locked: [[1, 0]] }, { ends: 'indices' }],
])('a bundle from before these questions still verifies: %j', async (problem, settled) => {
  const old = await readVerification(upload({ problem, answer: solve({ ...problem, ...settled }) }), context);
  expect(checkAnswer(old.problem, old.answer).valid).toBe(true);
});

test.each([
  { matrix, rows: ['1', '2', '3'], locked: [['2', 0]] },
  { matrix, rows: ['0', '1', '2'], locked: [[1, 0]] },
  { matrix, rows: ['1', '2', '3'], cols: ['1', '2', '3'] },
  { matrix, rows: ['A', 'B', 'C'], cols: ['A', 'B', 'C'] },
  { matrix, rows: names, cols: names, rowLoad: 1 },
  { matrix: matrix.map((row) => row.map((value) => value - 1)) },
  { matrix, cols: names, colLoad: { max: { default: 1, byId: { al: 2, cy: 2 } } } },
  { matrix, cols: names, colLoad: { max: { byId: { al: 2 } } } },
  { matrix, cols: names, colAttributes: { site: ['N', 'S', null] }, ...QUOTA },
  { ...masses, colLoad: { max: [1, 1, 2] } },
])('no question for %j', (problem) => {
  expect(questionsOf(problem)).toEqual([]);
});

test('loads with decimals give the whole problem, divided, and its bundle verifies', async () => {
  const loads = fc.array(fc.integer({ min: 0, max: 3000 }), { minLength: 3, maxLength: 3 });
  const cells = fc.array(fc.array(fc.integer({ min: -20, max: 90 }), { minLength: 3, maxLength: 3 }), {
    minLength: 3,
    maxLength: 3,
  });
  const property = fc.asyncProperty(
    cells,
    loads,
    loads,
    fc.constantFrom(undefined, 7),
    async (matrix, supply, demand, colPenalty) => {
      const inUnitsOf = (unit) => ({
        matrix,
        colPenalty,
        pairLoad: 'unlimited',
        rowLoad: { max: supply.map((load) => load / unit) },
        colLoad: { max: demand.map((load) => load / unit) },
      });
      const made = await bundle(inUnitsOf(100));
      expect(made.answer.total).toBeCloseTo(solve(inUnitsOf(1)).total / 100, 9);
      const { problem, answer } = await readVerification(upload(made), context);
      expect(checkAnswer(problem, answer).valid).toBe(true);
      expect(checkAnswer(problem, { ...answer, total: answer.total + 0.001 }).valid).toBe(false);
      const pairs = answer.pairs.map((pair) => ({ ...pair, count: pair.count + 0.001 }));
      expect(checkAnswer(problem, { ...answer, pairs }).valid).toBe(pairs.length === 0);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([
  [
    {
      matrix: [
        [26, 36],
        [14, 25],
      ],
      rowLoad: [12.5, 7.25],
      colLoad: [9.5, 10.25],
      pairLoad: 'unlimited',
    },
    529,
  ],
  [
    {
      edges: [
        [7, 9, 4],
        [7, 9, 4],
        [8, 3, 1],
      ],
      ends: 'ids',
      forbidden: [[8, 3]],
      size: 'maximum',
    },
    4,
  ],
  [
    {
      type: 'pairing',
      matrix: [
        [0, 5, 2],
        [0, 0, 3],
        [0, 0, 0],
      ],
      rows: names,
      cols: names,
    },
    2,
  ],
  [
    {
      type: 'pairing',
      matrix: [
        [0, 0.3],
        [0.1 + 0.2, 0],
      ],
    },
    0.3,
  ],
  [{ matrix, rows: names, cols: names, twoSides: true }, 3],
])('verify.py reads %j as the service does', (problem, total) => {
  const answer = solve(problem);
  const accepts = (claim) =>
    spawnSync('python3', ['clients/python/matchproof/verify.py', '-'], {
      input: JSON.stringify({ problem, answer: claim }),
    }).status;
  expect([answer.total, accepts(answer), accepts({ ...answer, total: total + 0.01 })]).toEqual([total, 0, 1]);
});

test('loads with decimals are said back in their own units, and need pairs that carry any amount', async () => {
  const tonnes = { matrix: [[2]], rowLoad: 1.5, colLoad: { max: 0.25 } };
  expect(await complete({ ...tonnes, pairLoad: 'unlimited' })).toMatchObject({
    rowLoad: { min: 1.5 },
    colLoad: { max: 0.25 },
  });
  expect(solve({ ...tonnes, pairLoad: 'unlimited' }).conflict.message).toMatch(/needs 1.5 .* 0.25/);
  expect(await refusal(read(tonnes))).toContain('pairLoad=unlimited');
  expect(await refusal(read({ ...tonnes, pairLoad: 'unlimited', size: 1 }))).toContain('whole units');
  expect(await refusal(read({ ...tonnes, pairLoad: 'unlimited', rowLoad: 1 / 3 }))).toContain('9 decimals');
});

test.each(['9007199254740993', '-1000000000000000001', '123456789012345678901234567890'])(
  'the integer %s in JSON is refused, wherever it stands',
  async (digits) => {
    for (const [body, place] of [
      [`{"matrix": [[1, 2], [${digits}, 3]]}`, 'matrix[1][0]'],
      [`{"edges": [[0, 0, ${digits}], [1, 1, 1]]}`, 'edges[0][2]'],
      [`{"matrix": [[1]], "rowPenalty": ${digits}}`, 'rowPenalty'],
    ])
      expect(await refusal(read(body))).toContain(`${place} is ${digits}, an integer past 2^53`);
  },
);

test.each([
  '9007199254740994',
  '9007199254740993.0',
  '9223372036854776000',
  '9223372036854775807',
  '999999999999999999',
  '1000000000000000000000000000000',
])('%s is read as the nearest float64', async (text) => {
  expect([...(await read(`{"matrix": [[${text}, ${text}]]}`)).values.cells]).toEqual([
    Number(text),
    Number(text),
  ]);
});
