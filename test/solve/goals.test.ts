import { describe, expect, test } from 'vitest';
import { checkAnswer } from '../../src/verify/index.js';
import { bruteForce, exactly, measureOf } from '../support/brute-force.js';
import {
  below,
  FIELDS,
  listOf,
  pick,
  problemOf,
  RULES,
  randomRequest,
  seededRandom,
} from '../support/problems.js';
import {
  EFFORT,
  errorWith,
  expectBruteForce,
  matrixOf,
  optimal,
  ROUNDING,
  solve,
  solvePlain,
} from './support.js';

const fields = [...FIELDS, ...RULES, 'groupBounds', 'conditions', 'goals'];
const rank = (random) => 1 + below(random, 4);

function drawWithGoals(random, side: number) {
  for (;;) {
    const value = pick(random, [rank, rank, (draw) => rank(draw) / 10, (draw) => below(draw, 30) - 9]);
    const request = randomRequest(random, { side, value, fields, fieldChance: 0.35 });
    if (request.goals) return request;
  }
}

/** Each student ranks some of the projects, and the low ones are popular. */
function allocation(students: number, projects: number, choices: number) {
  const random = seededRandom(students);
  const edges = listOf(students, (row) => {
    const wished = new Set<number>();
    while (wished.size < choices) wished.add(Math.floor(projects * random() ** 2));
    return [...wished].map((col, at) => [row, col, at + 1]);
  }).flat();
  return {
    rows: students,
    cols: projects,
    edges,
    colLoad: { max: Math.ceil((1.1 * students) / projects) },
    size: 'maximum',
  };
}

describe('goals', () => {
  test('give the optimum of brute force, with every other rule mixed in', () => {
    const random = seededRandom(24);
    for (let run = 0; run < 400 * EFFORT; run++) {
      const request = drawWithGoals(random, 4);
      for (const answer of [solve(request), solvePlain(request)]) expectBruteForce(request, answer, ROUNDING);
    }
  });

  test('are proven on larger problems', () => {
    const random = seededRandom(25);
    const answers = listOf(120 * EFFORT, () => solve(drawWithGoals(random, 30)));
    expect(answers.filter(({ certificate }) => certificate.stages?.length > 10).length).toBeGreaterThan(5);
  });

  test('differ from the total, and from each other', () => {
    const matrix = [
      [1, 2, null],
      [null, 1, 2],
      [4, null, 2],
    ];
    const valuesOf = (goals) =>
      solve({
        matrix: [
          [1, 2, null],
          [null, 1, 3],
          [3, null, 4],
        ],
        goals,
      }).pairs.map(({ value }) => value);
    expect(valuesOf(['most-best'])).toEqual([1, 1, 4]);
    expect(valuesOf(['fewest-worst'])).toEqual([2, 3, 3]);
    expect(solve({ matrix, goals: ['most-best'] }).certificate.stages).toHaveLength(3);
  });

  test.each(['most-best', 'fewest-worst'])(
    '%s takes a few solves for ten ranks, whose weights would overflow',
    (goal) => {
      const { stats, certificate } = optimal(solve({ ...allocation(2000, 50, 10), goals: [goal] }));
      expect(certificate.stages).toHaveLength(10);
      expect(stats.work.goalSolves).toBeLessThan(4);
    },
  );

  test('are refused past 100 distinct values, beside quotas that cross, and by a textbook algorithm', () => {
    const goals = ['most-best'];
    const distinct = (count: number) => ({ matrix: [listOf(count, (at) => at)], goals });
    expect(solve(distinct(100)).certificate.stages).toHaveLength(100);
    expect(() => solve(distinct(101))).toThrow(errorWith('invalid_input', /at most 100 distinct values/));
    const colAttributes = { a: ['x', 'x', 'y'], b: ['u', 'v', 'v'] };
    const quotas = ['a', 'b'].map((cols) => ({ cols, max: 1 }));
    expect(() => solve({ ...distinct(3), colAttributes, quotas })).toThrow(
      errorWith('invalid_input', /cross/),
    );
    expect(() => solve({ matrix: [[1, 2, 3]], keep: { pairs: [[0, 0]] }, colAttributes, quotas })).toThrow(
      errorWith('invalid_input', /fewest changes.*cross.*keepPenalty=/),
    );
    expect(() => solve({ ...distinct(3), algorithm: 'hungarian' })).toThrow(
      errorWith('invalid_input', /goals/),
    );
  });
});

describe('the checker', () => {
  const random = seededRandom(26);
  const solved = listOf(150, () => drawWithGoals(random, 4))
    .map((request) => ({
      request: { ...request, alternates: undefined },
      answer: solve({ ...request, alternates: undefined }),
    }))
    .filter(({ answer }) => answer.status === 'optimal');

  test('accepts no pairs that do worse, whatever is done to the duals', () => {
    let refused = 0;
    for (const { request, answer } of solved) {
      const best = bruteForce(request);
      const { goals: _, ...plain } = request;
      const rivals = [solve(plain), solve({ ...plain, goals: ['most-best'] })].filter(
        ({ pairs }) => String(measureOf(request, pairs).profile) !== String(best.profile),
      );
      for (const rival of rivals) {
        for (let attempt = 0; attempt < 20; attempt++) {
          const nudge = (duals: number[]) =>
            duals.map((dual) => dual + (attempt > 1 && random() < 0.3 ? below(random, 3) - 1 : 0));
          const stages = answer.certificate.stages.map((stage) => ({
            ...stage,
            rowDuals: nudge(stage.rowDuals),
            colDuals: nudge(stage.colDuals),
          }));
          const certificate = { ...(attempt % 2 ? rival : answer).certificate, stages };
          expect(checkAnswer(problemOf(request), { ...rival, certificate }).valid).toBe(false);
          refused++;
        }
      }
    }
    expect(refused).toBeGreaterThan(100);
  });

  const request = {
    matrix: [
      [1, 2, null],
      [null, 1, 3],
      [3, null, 4],
    ],
    rowPenalty: 0.5,
    size: 3,
    goals: ['fewest-worst'],
  };
  const honest = optimal(solve(request));
  const { stages } = honest.certificate;
  test.each([
    ['no stages', undefined, /certificate.stages/],
    ['a stage too few', stages.slice(1), /3 entries, but the goals have 4/],
    [
      'duals of 0',
      stages.map((stage) => ({ ...stage, rowDuals: [0, 0, 0], colDuals: [0, 0, 0], sizeDual: 0 })),
      /leaves a gap at/,
    ],
    ['a fraction', stages.map((stage) => ({ ...stage, sizeDual: 0.5 })), /an integer/],
    ['duals that round', stages.map((stage) => ({ ...stage, sizeDual: 2 ** 60 })), /duals of up to/],
  ])('refuses %s', (_, forged, reason) => {
    const answer = { ...honest, certificate: { ...honest.certificate, stages: forged } };
    expect(checkAnswer(problemOf(request), answer).reason).toMatch(reason);
  });

  test('refuses a worse total among the pairs that tie on the goals', () => {
    const tied = {
      matrix: [
        [1, 5, 6],
        [5, 1, 2],
        [6, 2, 1],
      ],
      keep: { pairs: [[0, 0]] },
    };
    const answer = optimal(solve(tied));
    const pairs = [answer.pairs[0], { row: 1, col: 2, value: 2 }, { row: 2, col: 1, value: 2 }];
    expect(checkAnswer(problemOf(tied), { ...answer, pairs, total: 5 }).reason).toMatch(/leaves a gap of 2/);
  });
});

describe('a bound for each group', () => {
  test('gives the optimum of brute force', () => {
    const random = seededRandom(27);
    for (let run = 0; run < 300 * EFFORT; run++) {
      const request = randomRequest(random, {
        fields: ['rowLoad', 'colLoad', 'locked', 'quotas', 'groupBounds'],
        fieldChance: 0.8,
      });
      for (const answer of [solve(request), solvePlain(request)]) expectBruteForce(request, answer, ROUNDING);
    }
  });

  const caps = (byId) => ({
    matrix: matrixOf(3, 4, (_, col) => col),
    colAttributes: { tutor: ['Ann', 'Ann', 'Bo', 'Bo'] },
    quotas: [{ cols: 'tutor', max: { byId } }],
  });

  test("is checked against that group's own bound", () => {
    expect(checkAnswer(problemOf(caps({ Ann: 1 })), solve(caps({ Ann: 2 }))).reason).toMatch(
      /"Ann" is 2.*at most 1/,
    );
    expect(checkAnswer(problemOf(caps({ Ann: 2, Bo: 2 })), solve(caps({ Ann: 1, Bo: 2 }))).reason).toMatch(
      /leaves a gap/,
    );
  });

  test('is named in a conflict', () => {
    expect(solve(caps({ Ann: 1, Bo: 0 })).conflict.message).toMatch(
      /at most 1 where "tutor" is "Ann".*at most 0 where "tutor" is "Bo"/,
    );
  });
});

describe('an answer', () => {
  test('lists its changes, with those who have left, and makes the fewest', () => {
    const answer = solve({
      rows: ['Ann', 'Bo', 'Cy'],
      cols: ['x', 'y', 'z'],
      matrix: [
        [9, 1, 1],
        [1, 9, 1],
        [1, 1, 9],
      ],
      keep: {
        pairs: [
          ['Ann', 'x'],
          ['Bo', 'y'],
          ['Di', 'z'],
        ],
      },
    });
    expect(answer.changes).toEqual({ added: [['Cy', 'z']], dropped: [['Di', 'z']] });
    expect(answer).not.toHaveProperty('breakdown');
  });

  test('breaks down a total that is more than its values', () => {
    const request = {
      matrix: [
        [5, 1],
        [null, null],
      ],
      objective: 'max',
      rowPenalty: 2,
      keep: { pairs: [[0, 1]], penalty: 0.5 },
    };
    expect(solve(request)).toMatchObject({
      total: 2.5,
      breakdown: { values: 5, penalties: -2, changes: -0.5 },
    });
  });
});

describe('whyNot', () => {
  test('gives the cost and the fewest moves of brute force', () => {
    const random = seededRandom(28);
    const seen = { reasons: 0, chains: 0 };
    for (let run = 0; run < 300 * EFFORT; run++) {
      const value = pick(random, [rank, (draw) => rank(draw) / 10]);
      const rules = [
        'colLoad',
        'rowPenalty',
        'colPenalty',
        'steps',
        'limit',
        'locked',
        'forbidden',
        'keep',
        'quotas',
        'goals',
      ];
      const request = randomRequest(random, {
        shape: [4, 2 + below(random, 3)],
        value,
        charge: value,
        fields: rules,
        fieldChance: 0.2,
      });
      const [row, col] = [below(random, request.rows), below(random, request.cols)];
      const answer = solve({ ...request, whyNot: [[row, col]] });
      if (answer.status !== 'optimal') continue;
      const colOf = (pairs, own: number) => pairs.find((pair) => pair.row === own)?.col ?? null;
      const holding = [];
      bruteForce(request, (found, pairs) => {
        const moved = listOf(4, (own) => colOf(pairs, own) !== colOf(answer.pairs, own)).filter(
          Boolean,
        ).length;
        if (colOf(pairs, row) === col && (request.size !== 'maximum' || pairs.length === answer.pairs.length))
          holding.push({ ...found, moved });
      });
      const [{ cost, moves, reason, message }] = answer.whyNot;
      expect(message).not.toBe('');
      expect(reason !== undefined).toBe(holding.length === 0);
      seen.reasons += +(reason !== undefined);
      if (reason) continue;
      const excessOf = (found) =>
        Number(((found.cost - measureOf(request, answer.pairs).cost) * 1000n) / exactly(0.1)) / 1e4;
      const keyOf = (found) => [...found.profile, Math.round(100 * excessOf(found)), found.moved];
      const [best] = holding.sort(
        (a, b) =>
          keyOf(a)
            .map((entry, at) => entry - keyOf(b)[at])
            .find(Boolean) ?? 0,
      );
      expect(cost).toBeCloseTo(excessOf(best), 3);
      expect(moves).toHaveLength(best.moved);
      for (const move of moves) expect(move.from).toBe(colOf(answer.pairs, move.row));
      seen.chains += +(moves.length > 2);
    }
    expect(Math.min(seen.reasons, seen.chains)).toBeGreaterThan(5);
  });

  test('moves only two of many rows that tie', () => {
    const request = { matrix: matrixOf(40, 40, () => 1), draw: 'x' };
    const col = (solve(request).pairs[0].col + 1) % 40;
    expect(solve({ ...request, whyNot: [[0, col]] }).whyNot).toMatchObject([
      { cost: 0, moves: [{ row: 0, to: col }, { from: col }] },
    ]);
  });
});
