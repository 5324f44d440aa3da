import { describe, expect, test } from 'vitest';
import { resolveRequest } from '../../src/formats/resolve/index.js';
import { context, read, refusal } from './support.js';

const base = {
  rows: ['a', 'b'],
  cols: ['x', 'y', 'z'],
  matrix: [
    [1, 2, 3],
    [4, 5, 6],
  ],
};
const team = { colAttributes: { team: ['red', null, 'blue'] } };
const ints = (...values) => Int32Array.from(values);
const floats = (...values) => Float64Array.from(values);

describe.each([
  ['an object', async (fields) => resolveRequest({ ...base, ...fields }, context)],
  ['JSON', (fields) => read({ ...base, ...fields })],
])('the rules, from %s', (_, resolve) => {
  test('keep sets unknown ids apart, and sorts the rest', async () => {
    const pairs = [
      ['b', 'x'],
      ['gone', 'x'],
      ['a', 'left'],
      [0, 2],
      ['b', 'x'],
    ];
    expect((await resolve({ keep: { pairs, penalty: 2 } })).keep).toEqual({
      gone: [
        ['gone', 'x'],
        ['a', 'left'],
      ],
      pairs: { rows: ints(0, 1), cols: ints(2, 0) },
      penalty: 2,
    });
  });

  test('a limit is one number, one for each row, or the tightest', async () => {
    const size = 'maximum';
    expect((await resolve({ size, limit: [2, 5] })).rowLimits).toEqual(floats(2, 5));
    const one = await resolve({ size, objective: 'max', limit: { byId: { b: 5 } } });
    expect(one.rowLimits).toEqual(floats(-Infinity, 5));
    expect(await resolve({ size, limit: [4, 4] })).toEqual(await resolve({ size, limit: 4 }));
    expect(await resolve({ limit: 'tightest' })).toMatchObject({ tightest: true, size: 'full' });
  });

  test('steps lose their repeats, and one step is a penalty', async () => {
    const { rows, cols } = await resolve({
      rowPenalty: { steps: [9, 9, 3, 3] },
      colPenalty: { steps: [2, 2] },
    });
    expect(rows).toEqual({ count: 2, ids: base.rows, steps: floats(9, 9, 3) });
    expect(cols).toEqual({ count: 3, ids: base.cols, penalty: floats(2, 2, 2) });
  });

  test('pairLoad allows loads past 32 bits', async () => {
    const problem = await resolve({ pairLoad: 'unlimited', rowLoad: [2 ** 40, 3] });
    expect(problem.pairLoad).toBe(Infinity);
    expect(problem.rows.maxLoad).toEqual(floats(2 ** 40, 3));
  });

  test('attributes are grouped in the order of the vertices, and quotas point into them', async () => {
    const problem = await resolve({
      ...team,
      rowAttributes: { site: { b: 'north', a: 'south' } },
      quotas: [
        { cols: 'team', is: 'blue', each: true, min: 1 },
        { rows: 'site', max: 4 },
      ],
    });
    expect(problem.cols.attributes.get('team')).toEqual({ groups: ['red', 'blue'], groupOf: ints(0, -1, 1) });
    expect(problem.rows.attributes.get('site')).toEqual({ groups: ['south', 'north'], groupOf: ints(0, 1) });
    expect(problem.quotas).toEqual([
      { side: 'cols', attribute: 'team', group: 1, each: true, min: 1, max: Infinity },
      { side: 'rows', attribute: 'site', each: false, min: 0, max: 4 },
    ]);
    expect(problem.size).toBe('full');
  });

  test('points may be numbers, and any number of them', async () => {
    const line = Array.from({ length: 20_000 }, (_, index) => index);
    const points = { rows: line, cols: line.map((x) => [x]), metric: 'euclidean' };
    const { values } = await resolve({ matrix: undefined, rows: undefined, cols: undefined, points });
    expect(values).toMatchObject({
      dimension: 1,
      rows: Float64Array.from(line),
      cols: Float64Array.from(line),
    });
  });

  test('defaults leave no trace', async () => {
    const defaults = {
      goals: [],
      same: [],
      pairLoad: 1,
      quotas: [],
      rowAttributes: {},
      alternates: 0,
      onTimeLimit: 'error',
    };
    expect(await resolve(defaults)).toStrictEqual(await resolve({}));
    expect(await resolve({ alternates: 2, onTimeLimit: 'best' })).toMatchObject({
      alternates: 2,
      onTimeLimit: 'best',
    });
  });

  test.each([
    [{ keep: { pairs: [[0, 7]], penalty: 1 } }, 'keep.pairs[0][1] is the index 7'],
    [{ rows: 2, keep: { pairs: [['a', 'x']], penalty: 1 } }, 'the rows have no ids'],
    [{ limit: [1, 2] }, 'ambiguous_input: limit: A limit can be meant in two ways'],
    [{ limit: [1], size: 'any' }, 'limit has 1 number, but the problem has 2 rows'],
    [{ limit: 'tight' }, 'limit is the string "tight"'],
    [{ limit: 'tightest', rowPenalty: 3 }, 'size=maximum'],
    [{ rowPenalty: { steps: [3, 1, 2] } }, 'rowPenalty.steps[2] is 2, above the 1 before it'],
    [{ rowPenalty: { steps: [] } }, 'rowPenalty.steps is a list of 0 items'],
    [{ rowPenalty: { steps: [1], default: 1 } }, 'takes no default'],
    [{ colPenalty: { steps: Array(1001).fill(1) } }, 'too_large: colPenalty.steps has 1001'],
    [
      { matrix: undefined, points: { rows: [1, null], cols: [], metric: 'cosine' } },
      'points.rows[1] is null',
    ],
    [
      { matrix: undefined, points: { rows: [1, [2]], cols: [], metric: 'cosine' } },
      'points.rows[1] is a list',
    ],
    [{ pairLoad: 0 }, 'pairLoad is 0'],
    [{ pairLoad: 2, locked: [[0, 0]] }, 'locked needs pairs that are used at most once'],
    [{ pairLoad: 2, keep: { pairs: [], penalty: 1 } }, 'keep needs pairs'],
    [{ pairLoad: 2, rowLoad: 2 ** 52 }, 'too_large: rowLoad adds up to'],
    [{ rowLoad: 2 ** 31 }, 'rowLoad is 2147483648'],
    [{ rowAttributes: { age: [true, 2] } }, 'rowAttributes["age"][0] is true, but must be a string'],
    [{ rowAttributes: { age: { c: 'old' } } }, 'rowAttributes["age"] names the row "c"'],
    [
      { ...team, quotas: [{ cols: 'Team', max: 1 }] },
      'quotas[0].cols is "Team", but the columns have no such attribute. They have "team"',
    ],
    [{ ...team, quotas: [{ rows: 'team', max: 1 }] }, 'the rows have no such attribute'],
    [{ ...team, quotas: [{ cols: 'team', is: 'Red', max: 1 }] }, 'there are "red" and "blue"'],
    [{ ...team, quotas: [{ cols: 'team', min: 2, max: 1 }] }, 'quotas[0] has a min of 2, above its max of 1'],
    [{ ...team, quotas: [{ cols: 'team' }] }, 'quotas[0] bounds nothing'],
    [{ ...team, quotas: [{ max: 1 }] }, 'exactly one of "rows" and "cols"'],
    [{ ...team, quotas: Array(1001).fill({ cols: 'team', max: 1 }) }, 'too_large: quotas has 1001'],
    [{ alternates: 101 }, 'alternates is 101'],
    [{ onTimeLimit: 'worst' }, 'onTimeLimit is the string "worst"'],
    [{ algorithm: 'hungarian', alternates: 1 }, '"hungarian" cannot take alternates'],
    [{ algorithm: 'naive', limit: 'tightest' }, '"naive" cannot take limit "tightest"'],
  ])('refuses %j', async (fields, words) => {
    expect(await refusal(resolve(fields))).toContain(words);
  });
});

test('quotas that bound too many numbers are refused before any is made', async () => {
  const request = {
    edges: [],
    rows: 10_000,
    cols: 3000,
    colAttributes: { own: Array.from({ length: 3000 }, (_, index) => `${index}`) },
    quotas: [{ cols: 'own', each: true, max: 1 }],
  };
  expect(await refusal(read(request))).toContain('too_large: With quotas[0], the quotas bound 30000000');
});
