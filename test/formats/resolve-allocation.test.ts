import { describe, expect, test } from 'vitest';
import { whyNotMessage } from '../../src/formats/answer/annotate.js';
import { completeProblem, plainData } from '../../src/formats/answer/complete.js';
import { problemFromObject } from '../../src/formats/schema.js';
import { questionsOf, send, settle } from './answering.js';
import { context, read, refusal } from './support.js';

const resolve = (request) => problemFromObject(request, context);
const complete = (problem) => plainData(completeProblem(problem));

const matrix = [
  [1, 2, 3],
  [2, null, 1],
];
const named = { matrix, rows: ['al', 'bo'], cols: ['x', 'y', 'z'] };
const edges = {
  edges: [
    [0, 0, 1],
    [0, 1, 2],
    [1, 2, 1],
  ],
};
const stable = { ...named, type: 'stable', colObjective: 'min' };
const teams = { colAttributes: { team: ['a', 'a', 'b'] } };

test.each([
  [
    {
      ...named,
      keep: {
        pairs: [
          ['al', 'x'],
          ['cy', 'y'],
        ],
      },
    },
    {
      goals: ['fewest-changes'],
      keep: {
        pairs: [
          ['al', 'x'],
          ['cy', 'y'],
        ],
        penalty: 0,
      },
    },
  ],
  [
    {
      ...named,
      goals: ['most-best'],
      draw: 'June',
      whyNot: [
        ['bo', 'x'],
        [0, 2],
      ],
    },
    {
      draw: 'June',
      whyNot: [
        ['bo', 'x'],
        ['al', 'z'],
      ],
    },
  ],
  [{ matrix, whyNot: [['1', '0']] }, { whyNot: [[1, 0]] }],
  [
    { ...named, ...teams, quotas: [{ cols: 'team', max: { byId: { b: 2 } }, min: { default: 1 } }] },
    { quotas: [{ max: { byId: { b: 2 } }, min: { byId: { a: 1, b: 1 } } }] },
  ],
  [
    { ...named, rowDemand: [7.5, 0.125], colLoad: { max: 37.5, min: 1, orNone: { byId: { y: true } } } },
    { size: 'full', rowDemand: [7.5, 0.125], colLoad: { max: 37.5, orNone: [false, true, false] } },
  ],
  [
    { ...named, pairDemand: 'values', colLoad: { max: 'tightest' } },
    { pairDemand: matrix, colLoad: { max: 'tightest' } },
  ],
  [
    {
      ...edges,
      pairDemand: [
        [1, 2, 5],
        [0, 1, 4],
        [0, 0, 3],
        [1, 1, 9],
      ],
    },
    {
      pairDemand: [
        [0, 0, 3],
        [0, 1, 4],
        [1, 2, 5],
      ],
    },
  ],
  [
    { ...named, colOpenCost: 4, colsOpen: { max: 9 }, rowPenalty: 5 },
    { size: 'any', colOpenCost: 4, colsOpen: { min: 0, max: 3 } },
  ],
  [
    { ...stable, priority: { byId: { al: 3, bo: 4 } }, ...teams, quotas: [{ cols: 'team', max: 1 }] },
    { type: 'stable', priority: [3, 4], favour: 'rows' },
  ],
  [
    {
      ...stable,
      colValues: [
        ['al', 'x', 1],
        ['bo', 'x', 2],
      ],
    },
    {
      colValues: [
        [1, null, null],
        [2, null, null],
      ],
    },
  ],
  [
    {
      ...named,
      rowAttributes: { age: [30, 41.5], zone: ['N', 5] },
      colAttributes: { age: [1, 2, 3], zone: [5, 'N', 'S'] },
      same: ['zone'],
      within: { age: 5 },
    },
    { same: ['zone'], within: { age: 5 }, rowAttributes: { age: [30, 41.5] } },
  ],
  [
    { type: 'pairing', edges: [[0, 1, 1]], memberAttributes: { club: ['a', 'b'] }, different: ['club'] },
    { different: ['club'] },
  ],
])('%j is said back, and that reads the same', (request, fields) => {
  const whole = complete(resolve(request));
  expect(whole).toMatchObject(fields);
  expect(complete(resolve(whole))).toEqual(whole);
});

test('demands are thousandths, and equal values have one code on both sides', () => {
  const { demands, cols, conditions } = resolve({
    ...named,
    rowDemand: [0.1 + 0.2, 2],
    colLoad: { max: 1.001 },
    rowAttributes: { zone: ['N', 'S'] },
    colAttributes: { zone: ['S', 'E', 'N'] },
    different: ['zone'],
  });
  expect([...demands.sizes.amounts, demands.max[0], cols.maxLoad]).toEqual([300, 2000, 1001, undefined]);
  expect([...conditions[0].rows, ...conditions[0].cols]).toEqual([0, 1, 1, 2, 0]);
});

test.each([
  [{ goals: ['fewest-changes'] }, 'no earlier pairs'],
  [{ goals: ['fewest-worst'], size: 'any' }, 'size=maximum'],
  [{ goals: ['most-best'], rowDemand: 1 }, 'goals cannot go with demands'],
  [{ keep: { pairs: [] }, rowDemand: 1 }, 'keepPenalty=NUMBER'],
  [{ draw: 'a', trace: true, algorithm: 'hungarian' }, 'trace'],
  [{ whyNot: Array(21).fill([0, 0]) }, 'the limit is 20'],
  [{ ...teams, quotas: [{ cols: 'team', max: { byId: { c: 1 } } }] }, 'nobody has that value'],
  [{ ...teams, quotas: [{ cols: 'team', min: 2, max: { byId: { b: 1 } } }] }, 'a min of 2 for "b"'],
  [{ rowDemand: 0.0001 }, 'three decimals'],
  [{ rowDemand: 'Hours' }, 'no table of the rows has that header'],
  [{ rowDemand: 1, pairDemand: 'values' }, 'Leave one'],
  [
    {
      pairDemand: [
        [1, 1, 1],
        [null, 1, 1],
      ],
    },
    'lacks the pair of row "bo" and column "x"',
  ],
  [{ rowDemand: 1, colPenalty: 1 }, 'colPenalty cannot'],
  [{ colOpenCost: 1, pairLoad: 2 }, 'pairLoad cannot'],
  [{ colsOpen: { min: 4 } }, 'only 3 columns'],
  [{ priority: [1, 2] }, 'type=stable'],
  [{ type: 'stable', priority: [1, 2] }, 'ambiguous_input'],
  [stable, "needs the columns' side"],
  [{ ...stable, priority: { byId: { al: 1 } } }, 'lacks the row "bo"'],
  [{ ...stable, priority: 1, colLoad: 2 }, 'only a max'],
  [{ ...stable, priority: 1, locked: [] }, 'another kind of problem'],
  [{ ...stable, colValues: matrix, ...teams, quotas: [{ cols: 'team', max: 1 }] }, 'both 1 and 2'],
  [{ ...stable, priority: 1, favour: 'cols', ...teams, quotas: [{ cols: 'team', max: 1 }] }, 'favour=rows'],
  [{ ...teams, rowAttributes: { team: ['a', null] }, same: ['team'] }, 'the row "bo" has none'],
  [{ ...teams, rowAttributes: { team: [1, 2] }, within: { team: 1 } }, 'needs numbers'],
])('%j is refused', async (fields, message) => {
  expect(await refusal(() => resolve({ ...named, ...fields }))).toContain(message);
});

test('ranked choices draw by their content, whatever its order', async () => {
  const lines = ['Ada,Chess,Drama', 'Bo,Drama,Art', 'Cy,Art,Chess'];
  const drawOf = async (some) => (await read(['Name,1st choice,2nd choice', ...some].join('\n'))).draw;
  expect(await drawOf(lines)).toBe(await drawOf(lines.toReversed()));
  expect(await drawOf(lines)).not.toBe(await drawOf(lines.with(0, 'Ada,Drama,Chess')));
  expect((await read(named)).draw).toBeUndefined();
});

describe('from side tables', () => {
  const data = 'Job,Ann,Bob,Cyd\nRoof,1,2,3\nWall,2,3,1\n';

  test('hours are a question that offers demands', async () => {
    const files = {
      data,
      rowTable: 'Job,Hours\nRoof,7.5\nWall,30\n',
      colTable: 'Worker,Hours,Day rate,May close\nAnn,37.5,5,yes\nBob,20,6,no\nCyd,8,7,\n',
    };
    const problem = await settle(files, ['how much of a', '"Hours" is the most', 'cost of using']);
    expect(complete(problem)).toMatchObject({
      rowDemand: [7.5, 30],
      colLoad: { max: [37.5, 20, 8], orNone: [true, false, false] },
      colOpenCost: [5, 6, 7],
    });
    expect(problem.notes.reading.summary).toContain(
      "Loads count the jobs' sizes: 7.5 to 30 each, and 37.5 in all.",
    );
  });

  test('a table of groups gives their quota, and asks about those that it lacks', async () => {
    const files = {
      data,
      colTable: 'Worker,Room,Boss\nAnn,A,Kim\nBob,A,Lee\nCyd,B,Max\n',
      groupTable: 'name,capacity\nkim,2\nLea,1\n',
    };
    const problem = await settle(files, ['Lee', 'no bound']);
    expect(complete(problem).quotas).toEqual([
      { cols: 'Boss', each: false, min: 0, max: { byId: { Kim: 2, Lee: 1 } } },
    ]);
    expect(problem.notes.reading.ignored).toEqual(['Room']);
  });

  test('marks are offered as the priority of a stable matching', async () => {
    const problem = await settle(
      { data, rowTable: 'Job,Mark,Note\nWall,70,a\nRoof,55.5,b\n' },
      ['rank the jobs', 'Higher'],
      { type: 'stable' },
    );
    expect([...problem.stable.colValues.amounts]).toEqual([55.5, 70]);
  });

  test('a value has one spelling on both sides, and nobody lacks one', async () => {
    const files = {
      data,
      rowTable: 'Job,Site,Age\nRoof,M.I.T.,30\nWall,Leeds,41\n',
      colTable: 'Worker,site,age\nAnn,MIT,1\nBob,leeds,2\nCyd,,3\n',
    };
    const { conditions } = await settle(files, ['Leeds', 'Yes'], { different: ['Site'], within: { age: 5 } });
    expect(conditions.map(({ rows, cols }) => [...rows, ...cols])).toEqual([
      [0, 1, 0, 1, 1],
      [30, 41, 1, 2, 3],
    ]);
  });

  test('points bring their own zones and sizes', async () => {
    const files = {
      rowPoints: 'order,x,y,zone,kg\nA,1,2,7,3.5\nB,3,4,8,1\n',
      colPoints: 'van,zone,x,y\nV,8,0,0\n',
    };
    const options = { metric: 'euclidean', same: ['zone'], rowDemand: 'kg' };
    expect(await questionsOf(files, options)).toEqual([]);
    expect(complete(await send(files, options))).toMatchObject({
      rowDemand: [3.5, 1],
      colAttributes: { zone: ['8'] },
      points: { cols: [[0, 0]] },
    });
  });

  test('earlier pairs with no penalty change least, and those who left are remembered', async () => {
    const { keep, goals } = await send({ data, keep: 'Roof,Ann\nWall,Zed\n' });
    expect([goals, keep.penalty, keep.gone]).toEqual([['fewest-changes'], 0, [['Wall', 'Zed']]]);
  });
});

test.each([
  [{ cost: 0, moves: [] }, 'al already has x.'],
  [{ reason: 'The pair is ruled out.' }, 'al cannot have x. The pair is ruled out.'],
  [
    {
      cost: 3,
      moves: [
        { row: 'al', from: 'y', to: 'x' },
        { row: 'bo', from: 'x', to: 'y' },
        { row: 'cy', from: 'z', to: null },
      ],
    },
    'To give al x would make the total worse by 3. For it, bo would move from x to y and cy would lose z.',
  ],
])('a wish is explained: %j', (entry, message) => {
  expect(whyNotMessage({}, { row: 'al', col: 'x', ...entry })).toBe(message);
});
