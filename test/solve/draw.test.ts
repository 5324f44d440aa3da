import { describe, expect, it } from 'vitest';
import {
  below,
  FIELDS,
  listOf,
  type PlainRequest,
  randomRequest,
  seededRandom,
} from '../support/problems.js';
import { expectBruteForce, optimal, solve } from './support.js';

const RULES = [
  ...FIELDS,
  'keep',
  'rowLimits',
  'steps',
  'quotas',
  'groupBounds',
  'goals',
  'alternates',
] as const;

function shuffled(random, count) {
  const order = listOf(count, (at) => at);
  for (let at = count - 1; at > 0; at--) {
    const other = below(random, at + 1);
    [order[at], order[other]] = [order[other], order[at]];
  }
  return order;
}

/** The same request with ids, and with its rows and columns listed in these orders. */
function listedIn(request: PlainRequest, rows: number[], cols: number[]) {
  const byId = ([row, col, ...rest]) => [`r${row}`, `c${col}`, ...rest];
  const inOrder = (value, order) => {
    if (Array.isArray(value)) return order.map((at) => value[at]);
    if (typeof value !== 'object' || 'steps' in value) return value;
    return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, inOrder(member, order)]));
  };
  const fields = Object.entries(request).map(([name, value]) => {
    if (name === 'matrix') return [name, rows.map((row) => inOrder(value[row], cols))];
    if (['edges', 'locked', 'forbidden'].includes(name)) return [name, value.map(byId)];
    if (name === 'keep') return [name, { ...value, pairs: value.pairs.map(byId) }];
    if (name.startsWith('row') || name === 'limit') return [name, inOrder(value, rows)];
    return [name, name.startsWith('col') ? inOrder(value, cols) : value];
  });
  return {
    ...Object.fromEntries(fields),
    rows: rows.map((at) => `r${at}`),
    cols: cols.map((at) => `c${at}`),
  };
}

const namedPairs = ({ pairs = [] }) => pairs.map(({ rowId, colId }) => `${rowId} ${colId}`).sort();

describe('a draw', () => {
  it('gives the same pairs however the input is ordered, and still the best', () => {
    const random = seededRandom(24);
    let changedByOrder = 0;
    for (let run = 0; run < 400; run++) {
      const request = randomRequest(random, {
        fields: RULES,
        fieldChance: 0.15,
        value: (own) => below(own, 2),
      });
      const [first, second] = listOf(2, () =>
        listedIn(request, shuffled(random, request.rows), shuffled(random, request.cols)),
      );
      const draw = `lot ${run}`;
      expect(namedPairs(solve({ ...second, draw }))).toEqual(namedPairs(solve({ ...first, draw })));
      expectBruteForce(request, solve({ ...request, draw }));
      if (`${namedPairs(solve(first))}` !== `${namedPairs(solve(second))}`) changedByOrder++;
    }
    expect(changedByOrder).toBeGreaterThan(40);
  });

  it('does the same for points, and for choices on a larger scale', () => {
    const random = seededRandom(25);
    const [here, there] = listOf(2, () => listOf(300, () => [below(random, 6), below(random, 6)]));
    const wishes = listOf(300, () => shuffled(random, 300).slice(0, 4));
    const answers = listOf(2, () => {
      const [rows, cols] = listOf(2, () => shuffled(random, 300));
      const sides = {
        rows: rows.map((at) => `r${at}`),
        cols: cols.map((at) => `c${at}`),
        draw: 'x',
        size: 'maximum',
      };
      const points = {
        rows: rows.map((at) => here[at]),
        cols: cols.map((at) => there[at]),
        metric: 'manhattan',
      };
      const edges = rows.flatMap((row) => wishes[row].map((col, place) => [`r${row}`, `c${col}`, place + 1]));
      return [{ points }, { edges }].map((values) => namedPairs(solve({ ...sides, ...values })));
    });
    expect(answers[1]).toEqual(answers[0]);
  });

  it.each([undefined, ['Ann', 'Bo', 'Cy', 'Di']])(
    'lets rows that are alike win equally often, with the ids %s',
    (rows) => {
      const wins = [0, 0, 0, 0];
      for (let draw = 0; draw < 2000; draw++) {
        const answer = optimal(solve({ rows, matrix: listOf(4, () => [1, 2]), draw: `${draw}` }));
        wins[answer.pairs.find(({ col }) => col === 0).row]++;
      }
      // Each count has a standard deviation of 19.
      for (const count of wins) expect(Math.abs(count - 500)).toBeLessThan(65);
    },
  );

  it('names the rows of a conflict as the input has them', () => {
    const matrix = [
      [1, null, null],
      [2, 4, 3],
      [5, null, null],
    ];
    for (const draw of ['a', 'b', 'c'])
      expect(solve({ matrix, draw })).toMatchObject({ conflict: { rows: [0, 2], cols: [0] }, draw });
  });
});
