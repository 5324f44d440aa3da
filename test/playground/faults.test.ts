import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { shortNumber } from '../../src/playground/format.js';
import { boardOf } from '../../src/playground/proof/board.js';
import { faultsOf } from '../../src/playground/proof/faults.js';
import { sceneOfAnswer } from '../../src/playground/proof/scene.js';
import { withDual, withPairToggled } from '../../src/playground/proof/tamper.js';
import { checkAnswer } from '../../src/verify/index.js';
import { below, problemOf, requests } from '../support/problems.js';

const wholeNumbers = { value: (random: () => number) => below(random, 19) - 9 };

test('after any change, the page finds a fault just where the checker finds a gap or a broken rule', () => {
  const change = fc.record({
    row: fc.nat(),
    col: fc.nat(),
    dual: fc.option(fc.integer({ min: -9, max: 9 }), { freq: 2 }),
  });
  const verdicts = new Set<boolean>();
  fc.assert(
    fc.property(requests(wholeNumbers), change, (request, { row, col, dual }) => {
      const board = boardOf(problemOf(request));
      const original = solve(request);
      fc.pre(original.status === 'optimal' && board.cells.flat().length > 0);
      const link = { row: row % board.rowNames.length, col: col % board.colNames.length };
      const answer =
        dual === null ? withPairToggled(board, original, link) : withDual(original, 'rows', link.row, dual);
      // A wrong number of pairs is the fault of no one pair or vertex.
      fc.pre(answer.pairs.length === original.pairs.length || ['any', 'full'].includes(answer.size));
      const { valid } = checkAnswer(board.problem, answer);
      verdicts.add(valid);
      expect(faultsOf(board, sceneOfAnswer(answer), answer).sentences.length === 0).toBe(valid);
    }),
    { numRuns: 500 },
  );
  expect(verdicts.size).toBe(2);
});

test('numbers are short, and whole ones of moderate size exact', () => {
  const numbers = [0, -0, 0.1 + 0.2, -1 / 3, 123_456, 1e18, -1.5e-9, Number.NaN];
  expect(numbers.map((number) => shortNumber(number))).toEqual([
    '0',
    '0',
    '0.3',
    '−0.3333',
    '123456',
    '1e18',
    '−1.5e−9',
    '–',
  ]);
});
