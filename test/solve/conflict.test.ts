import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bruteForce } from '../support/brute-force.js';
import { listOf, requests } from '../support/problems.js';
import { EFFORT, infeasible, matrixOf, solve, solvePlain } from './support.js';

const ones = (rows: number, cols: number) => matrixOf(rows, cols, () => 1);
const ADVICE = ' Size "maximum" would make as many pairs as possible instead.';

describe('a conflict', () => {
  test.each([
    [
      'rows that share too few columns',
      {
        rows: ['a', 'b', 'c'],
        cols: ['w', 'x', 'y', 'z'],
        matrix: [
          [null, 1, null, null],
          [1, 1, 1, 1],
          [null, 3, null, null],
        ],
      },
      {
        rows: [0, 2],
        cols: [1],
        message: `Rows "a" and "c" need 2 pairs, but can only use column "x", which can give them 1.${ADVICE}`,
      },
    ],
    [
      'a column with no pair',
      {
        matrix: [
          [1, null],
          [1, null],
        ],
      },
      { rows: [], cols: [1], message: `Column 1 needs 1 pair, but has no allowed pair.${ADVICE}` },
    ],
    [
      'loads that ask for more than there is',
      { matrix: ones(3, 2), rowLoad: 2, colLoad: { max: [2, 3] } },
      {
        rows: [0, 1, 2],
        cols: [0, 1],
        message: 'Rows 0, 1 and 2 need 6 pairs, but can only use columns 0 and 1, which can give them 5.',
      },
    ],
    [
      'the whole shortfall, where counting shows it',
      { matrix: ones(6, 2), rowLoad: 1, colLoad: { max: 2 } },
      {
        rows: [0, 1, 2, 3, 4, 5],
        cols: [0, 1],
        message:
          'Rows 0, 1, 2, 3, 4 and 5 need 6 pairs, but can only use columns 0 and 1, which can give them 4: 2 too few.',
      },
    ],
    [
      'a default load of 1',
      { matrix: ones(3, 2), rowLoad: 1 },
      {
        rows: [0, 1, 2],
        cols: [0, 1],
        message:
          'Rows 0, 1 and 2 need 3 pairs, but can only use columns 0 and 1, which can give them 2. Each column takes at most 1 pair, unless it is given a greater load.',
      },
    ],
    [
      'a row with no partner in the group that a quota asks for',
      {
        matrix: [
          [1, 1],
          [null, 1],
        ],
        rows: ['p1', 'p2'],
        colLoad: { max: 2 },
        colAttributes: { rank: ['senior', 'junior'] },
        quotas: [{ cols: 'rank', is: 'senior', each: true, min: 1 }],
      },
      {
        rows: [],
        cols: [],
        quotas: [{ quota: 0, group: 'senior', vertex: 1 }],
        message:
          'The quota of at least 1 where "rank" is "senior" (for row "p2") calls for 1 pair, but the allowed pairs leave room for none.',
      },
    ],
    [
      'a quota that holds the rows back',
      {
        matrix: ones(3, 2),
        rowLoad: 1,
        colLoad: { max: 3 },
        colAttributes: { supervisor: ['s1', 's1'] },
        quotas: [{ cols: 'supervisor', max: 2 }],
      },
      {
        rows: [0, 1, 2],
        cols: [],
        quotas: [{ quota: 0, group: 's1' }],
        message:
          'The load of rows 0, 1 and 2 calls for 3 pairs, but the quota of at most 2 where "supervisor" is "s1" and the allowed pairs leave room for 2.',
      },
    ],
    [
      'locks that break a quota',
      {
        matrix: ones(2, 2),
        locked: [
          [0, 0],
          [1, 1],
        ],
        colAttributes: { site: ['x', 'x'] },
        quotas: [{ cols: 'site', max: 1 }],
      },
      {
        rows: [],
        cols: [],
        quotas: [{ quota: 0, group: 'x' }],
        message: 'The locked pairs break the quota of at most 1 where "site" is "x".',
      },
    ],
    [
      'masses that cannot reach enough room',
      {
        matrix: [
          [1, null],
          [1, 1],
        ],
        rowLoad: [50, 10],
        colLoad: [30, 30],
        pairLoad: 'unlimited',
      },
      expect.objectContaining({
        message: expect.stringMatching(/calls for \d+ pairs, but .* leave room for \d+\./),
      }),
    ],
    [
      'a lock that takes the only column',
      {
        matrix: [
          [1, 1, 1],
          [1, null, null],
        ],
        locked: [[0, 0]],
      },
      {
        rows: [1],
        cols: [0],
        message: `Beside the locked pairs, row 1 needs 1 pair, but can only use column 0, which can give it none.${ADVICE}`,
      },
    ],
    [
      'too many locks on a vertex',
      {
        matrix: ones(2, 2),
        cols: ['x', 'y'],
        locked: [
          [0, 1],
          [1, 1],
        ],
      },
      {
        rows: [0, 1],
        cols: [1],
        message: 'Column "y" is locked to rows 0 and 1, but can take at most 1 pair.',
      },
    ],
    [
      'a size that is too large',
      {
        matrix: [
          [1, 1, 1],
          [1, null, null],
          [1, null, null],
        ],
        size: 3,
      },
      {
        rows: [0],
        cols: [0],
        message:
          'The size asks for 3 pairs, but the loads of row 0, and of column 0, and the allowed pairs leave room for at most 2.',
      },
    ],
    [
      'a size below the minimum loads',
      { matrix: ones(3, 3), rowLoad: { min: [1, 0, 1] }, size: 1 },
      {
        rows: [0, 2],
        cols: [],
        message: 'The size asks for 1 pair, but the minimum loads of rows 0 and 2 call for at least 2.',
      },
    ],
    [
      'a size below the locks',
      { matrix: ones(2, 2), locked: [[0, 0]], size: 0 },
      { rows: [], cols: [], message: 'The size asks for 0 pairs, but the locked pairs call for at least 1.' },
    ],
  ])('explains %s', (_, request, conflict) => {
    expect(infeasible(solve(request)).conflict).toEqual(conflict);
    expect(infeasible(solvePlain(request)).conflict).toEqual(conflict);
  });

  test('with unit loads is minimal: infeasible by itself, and feasible without any one member', () => {
    let conflicts = 0;
    fc.assert(
      fc.property(
        requests({ shape: [6, 6], size: 'full', density: 0.35, form: 'edges', fields: [] }),
        (request) => {
          const answer = solve(request);
          if (answer.status === 'optimal') return;
          conflicts++;
          const { rows, cols } = answer.conflict;
          const [needy, field] = rows.length > cols.length ? [rows, 'rowLoad'] : [cols, 'colLoad'];
          const isFeasible = (members: number[]) => {
            const load = { min: listOf(6, (at) => Number(members.includes(at))), max: listOf(6, () => 1) };
            return bruteForce({ ...request, size: 'any', [field]: load }) !== undefined;
          };
          expect(isFeasible(needy)).toBe(false);
          for (const spare of needy)
            expect(isFeasible(needy.filter((member) => member !== spare))).toBe(true);
        },
      ),
      { numRuns: 200 * EFFORT },
    );
    expect(conflicts).toBeGreaterThan(100);
  });

  test('names the two columns that share a row, not the hundreds of rows that lack a column', () => {
    const matrix = matrixOf(300, 300, (row, col) => (col >= 298 && row !== 5 ? null : (row * col) % 17));
    expect(infeasible(solve({ matrix })).conflict).toMatchObject({ rows: [5], cols: [298, 299] });
  });

  test('lists every member, but keeps its message short', () => {
    const ids = listOf(400, (at) => `${at}`.padEnd(500, '"'));
    const { conflict } = infeasible(
      solve({
        rows: ids,
        cols: ids,
        matrix: matrixOf(400, 400, (row, col) => (row < 201 && col >= 200 ? null : 1)),
      }),
    );
    expect(conflict.rows.length + conflict.cols.length).toBeGreaterThanOrEqual(399);
    expect(conflict.message).toMatch(/ and 19\d more need 20\d pairs/);
    expect(conflict.message.length).toBeLessThan(2500);
  });
});
