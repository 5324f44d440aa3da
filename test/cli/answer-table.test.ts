import { expect, test } from 'vitest';
import { answerToTable } from '../../src/cli/answer-table.js';

const common = { objective: 'min', total: 8, certificate: {}, stats: { solveMs: 1 } };

test('counts, alternates and the bound of a feasible answer are shown', () => {
  const answer = {
    ...common,
    status: 'feasible',
    bound: 7,
    rows: ['al', 'bo'],
    pairs: [{ row: 0, col: 1, value: 4, count: 2 }],
    alternates: [{ row: 0, col: 0, value: 16, atLeast: 12 }],
    unmatchedRows: [1],
    unmatchedCols: [],
  };
  expect(answerToTable(answer).split('\n').slice(0, 8)).toEqual([
    'row  col  value  count',
    'al   1        4      2',
    '',
    'row  alternate  value  worse by at least',
    'al   0             16                 12',
    '',
    'With no pair: 1 row.',
    'Feasible: 1 pair, with the total 8. It may not be the best, but none with as many pairs is below 7.',
  ]);
});

test('a pairing names its members', () => {
  const answer = {
    ...common,
    status: 'optimal',
    members: ['al', 'bo', 'cy'],
    pairs: [{ a: 0, b: 2, value: 8 }],
    unmatched: [1],
  };
  expect(answerToTable(answer)).toContain(
    'a   b   value\nal  cy      8\n\nWith no pair: 1 member.\nOptimal: 1 pair',
  );
});
