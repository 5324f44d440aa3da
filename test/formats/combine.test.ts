// Values from several tables, the columns' side of a stable matching, and rows with sizes, all from files.
import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { seededRandom } from '../support/problems.js';
import { hasSharedCases, readSharedCase } from '../support/shared-cases.js';
import { type Parts, readings, readWith } from './choosing.js';
import { gridOf, lines, npy, refusal, sketch } from './support.js';

const SCORES = 'Paper,Ann,Bo,Cy\nTides,1,2,4\nMoss,8,,16\n';
const max = { objective: 'max' };
const withAdded = (...tables: unknown[]): Parts => [
  ['data', SCORES],
  ...tables.map((table): Parts[0] => ['add', table]),
];
const questionsOf = async (parts: Parts, options = {}) =>
  (await readWith(parts, options).catch((error) => error)).questions;

describe('added tables', () => {
  test.each([
    ['a matrix in another order', 'Paper,Cy,ann,Bo\nMoss,.5,.25,9\nTides,100,200,300\n'],
    ['the other way round', 'Reviewer,Moss,Tides\nAnn,.25,200\nBo,9,300\nCy,.5,100\n'],
    [
      'a list of pairs',
      'Reviewer,Paper,Bid\nAnn,Tides,200\nBo,Tides,300\nCy,Tides,100\nAnn,Moss,.25\nCy,Moss,.5\n',
    ],
    ['an array', npy('<f8', [2, 3], Float64Array.of(200, 300, 100, 0.25, 9, 0.5))],
  ])('%s is matched and weighted', async (_, table) => {
    const problem = await readWith(withAdded(table), { ...max, weights: '1,2' });
    expect(sketch(problem)).toBe('Ann Bo Cy|Tides 401 602 204|Moss 8.5 - 17');
    expect(problem.notes.parts.map((part) => [part.weight, part.valueAt(1, 2)])).toEqual([
      [1, 16],
      [2, 0.5],
    ]);
  });

  test('a pair that a table lacks is asked about, and one that it rules out stays so', async () => {
    const parts = withAdded('Paper,Ann,Bo,Cy\nTides,yes,,conflict\nMoss,,yes,\n');
    const options = { ...max, parts: { add: { values: 'yes:10,conflict:forbid' } } };
    expect((await questionsOf(parts, options))[0].text).toContain('lacks 3 pairs, such as "Tides" with "Bo"');
    expect((await readings(parts, options)).map(({ problem }) => sketch(problem))).toEqual([
      'Ann Bo Cy|Tides 11 2 -|Moss 8 - 16',
      'Ann Bo Cy|Tides 11 - -|Moss - - -',
      'Ann Bo Cy|Tides 11 9 -|Moss 15 - 23',
    ]);
  });

  test('lists of pairs add up to the pairs that any of them has, and each may say what it lacks', async () => {
    const parts: Parts = [
      ['data', 'a,x,1\nb,y,2\n'],
      ['add', 'a,y,10\nb,y,20\n'],
      ['add', 'a,y,100\nb,y,200\n'],
    ];
    expect(sketch(await readWith(parts, { missing: 0 }))).toBe('x y|a 1 110|b - 222');
    expect(sketch(await readWith(parts, { missing: 0, parts: { add2: { missing: 'forbid' } } }))).toBe(
      'x y|a - 110|b - 222',
    );
    expect((await readings(parts)).map(({ problem }) => sketch(problem))).toContain('x y|a 1 110|b - 222');
  });

  test('a misspelt name is asked about, and then counts with the right one', async () => {
    const parts = withAdded('row,col,value\nTides,Ann,5\nMoss,Anne,6\n');
    const [first, ...others] = await readings(parts, { ...max, missing: 0 });
    expect(sketch(first.problem)).toBe('Ann Bo Cy|Tides 6 2 4|Moss 14 - 16');
    expect(others.map(({ problem }) => sketch(problem))).toContain(
      'Ann Bo Cy Anne|Tides 6 2 4 -|Moss 8 - 16 6',
    );
  });

  test.each([
    [withAdded(SCORES), { weights: '1' }, 'must be 2 numbers'],
    [withAdded(), { missing: 0 }, 'has no effect'],
    [withAdded(), { mutual: 'sum' }, 'is for a pairing'],
    [withAdded('1,2\n3,4\n'), {}, 'must have all 3'],
    [withAdded(',Ann,ann\nTides,1,2\n'), { missing: 0 }, 'stand for the same one'],
  ])('what does not fit is refused (%#)', async (parts, options, message) => {
    expect(await refusal(readWith(parts, options))).toContain(message);
  });
});

describe('a pairing from two directions', () => {
  const pairing = { type: 'pairing' };
  const grids = async (text: string, options = {}) =>
    (await readings([['data', text]], { ...pairing, ...options })).map(({ problem }) =>
      gridOf({ ...problem, rows: problem.members, cols: problem.members }).flatMap((cells, row) =>
        cells.slice(row + 1),
      ),
    );

  test('ratings are summed, or the worse counts', async () => {
    const ratings = ',a,b,c\na,,1,5\nb,2,,\nc,3,4,\n';
    expect(await grids(ratings)).toEqual([
      [3, 8, null],
      [2, 5, null],
    ]);
    expect(await grids(ratings, { mutual: 'worst', objective: 'max' })).toEqual([[1, 3, null]]);
  });

  test('wishes name members, and one that is not returned is asked about', async () => {
    const wishes = 'Name,1st,2nd\nIda,Jon,Kai\nJon,Ida,\nKai,Jon,Ida\n';
    expect((await questionsOf([['data', wishes]], pairing))[0].about).toBe('mutual');
    expect(await grids(wishes, { mutual: 'sum' })).toEqual([
      [2, 4, null],
      [2, 4, 1],
      [2, 4, 8],
    ]);
    expect(await grids(wishes, { mutual: 'worst', unlisted: 9 })).toEqual([[1, 2, 9]]);
  });

  test('a triangle and a list of pairs add up', async () => {
    const problem = await readWith(
      [
        ['data', ',a,b,c\na,,1,2\nb,,,3\nc,,,\n'],
        ['add', 'c,a,10\n'],
      ],
      { ...pairing, missing: 0 },
    );
    expect([1, 2, 5].map((cell) => problem.values.cells[cell])).toEqual([1, 12, 3]);
  });
});

describe('stable matching', () => {
  const STUDENTS = 'Name,Mark,1st,2nd\nIda,50,Kiln,Loom\nJon,70,Kiln,Loom\nKai,60,Loom,Press\n';
  const stable = { type: 'stable' };
  const pairsOf = async (parts: Parts, options = {}) => {
    const { pairs } = await solveAndCertify(await readWith(parts, { ...stable, ...options }), UNCONTROLLED);
    return pairs.map(({ rowId, colId }) => `${rowId} ${colId}`).join(', ');
  };

  test('a column of marks orders the rows', async () => {
    expect(await pairsOf([['data', STUDENTS]], { priority: 'mark', colObjective: 'max' })).toBe(
      'Jon Kiln, Kai Loom',
    );
    expect(await pairsOf([['data', STUDENTS]], { priority: 'Mark', colObjective: 'min' })).toBe(
      'Ida Kiln, Kai Loom',
    );
  });

  test.each([
    ['choices', 'Project,1st,2nd\nKiln,Ida,Jon\nLoom,Jon,Kai\nPress,Kai,\n', {}],
    [
      'lists after a title',
      'id,title,rol\nKiln,Firing clay,"[Ida,Jon]"\nLoom,Weaving,"[Jon,Kai]"\nPress,Printing,[Kai]\n',
      {},
    ],
    ['a matrix', 'Project,Ida,Jon,Kai\nKiln,9,5,\nLoom,,8,2\nPress,,,1\n', { colObjective: 'max' }],
  ])("the columns' side can be %s", async (_, text, options) => {
    expect(
      await pairsOf(
        [
          ['data', STUDENTS],
          ['colChoices', text],
        ],
        options,
      ),
    ).toBe('Ida Kiln, Jon Loom, Kai Press');
  });

  test('supervisors rank for all their projects', async () => {
    const parts: Parts = [
      ['data', STUDENTS],
      ['colTable', 'Project,max,Supervisor\nKiln,1,Ito\nLoom,1,Ito\nPress,1,Wood\n'],
      ['groupTable', 'Supervisor,max\nIto,1\nWood,1\n'],
      ['colChoices', 'Supervisor,1st,2nd,3rd\nIto,Ida,Kai,Jon\nWood,Kai,,\n'],
    ];
    expect(await pairsOf(parts)).toBe('Ida Kiln, Kai Press');
  });

  test('a misspelt row and a column with no line are asked about', async () => {
    const questions = await questionsOf(
      [
        ['data', STUDENTS],
        ['colChoices', 'Project,1st,2nd\nKiln,Ida,Jonn\nLoom,Jon,Kai\n'],
      ],
      stable,
    );
    expect(questions.map(({ about, place }) => `${about} ${place.part}`)).toEqual([
      'unknown_name colChoices',
      'missing_line colChoices',
    ]);
  });

  test.runIf(hasSharedCases).each([
    [
      { data: 'hr-4000-residents.csv', colChoices: 'hr-4000-programs.csv', colTable: 'hr-4000-programs.csv' },
      {},
      3666,
      4993,
    ],
    [{ data: 'hr-4000-residents.csv', colChoices: 'hr-4000-programs.csv' }, {}, 3666, 4993],
    [{ data: 'hr-30-residents.txt', colChoices: 'hr-30-hospitals.txt' }, { colMax: 3 }, 30, 42],
    [
      { data: 'hr-30-residents.txt', colChoices: 'hr-30-hospitals.txt' },
      { colMax: 3, favour: 'cols' },
      30,
      82,
    ],
  ])('the likeliest choices solve %j', async (files, options, size, total) => {
    const parts: Parts = Object.entries(files).map(([part, name]) => [
      part,
      readSharedCase(`public/${name}`),
    ]);
    const [{ problem }] = await readings(parts, { ...stable, ...options }, 1);
    const answer = await solveAndCertify(problem, UNCONTROLLED);
    expect([answer.pairs.length, answer.total]).toEqual([size, total]);
  });

  test.runIf(hasSharedCases)("Cardiff's three files leave out the students that were published", async () => {
    const parts: Parts = Object.entries({
      data: 'students',
      colTable: 'projects',
      groupTable: 'supervisors',
    }).map(([part, name]) => [part, readSharedCase(`public/spa-cardiff-${name}.csv`)]);
    const problem = await readWith(parts, { ...stable, priority: 'rank', colObjective: 'min' });
    const { unmatchedRows, total } = await solveAndCertify(problem, UNCONTROLLED);
    expect(total).toBe(203);
    expect(unmatchedRows.map((row) => problem.rows.ids[row] - 190000)).toEqual([25, 29, 35, 40, 41, 82, 87]);
  });
});

test('a rule on attributes may name a column of the main table, however each file spells its values', async () => {
  const parts: Parts = [
    ['data', 'Paper,Place,Ann,Bo\nTides,north,1,5\nMoss,South,7,2\n'],
    ['colTable', 'Who,Place\nAnn,North\nBo,south\n'],
  ];
  const [{ rows, cols }] = (await readWith(parts, { different: ['Place'] })).conditions;
  expect([...rows]).toEqual([...cols]);
  expect(rows[0]).not.toBe(rows[1]);
});

describe('rows with sizes', () => {
  const JOBS = 'Job,Ann,Bo,Hours\nPaint,4,6,7.5\nSand,5,3,2\nWire,9,1,4\nLimit,8,10,\n';
  const sizesOf = ({ demands: { sizes } }) =>
    [...(sizes.amounts ?? sizes.cells ?? sizes.values)].map((size) => size / 1000);

  test('a column of hours is a question whose first choice makes them demands', async () => {
    const [{ problem }] = await readings([['data', JOBS]]);
    expect([sketch(problem), sizesOf(problem), [...problem.demands.max]]).toEqual([
      'Ann Bo|Paint 4 6|Sand 5 3|Wire 9 1',
      [7.5, 2, 4],
      [8000, 10000],
    ]);
    const [party] = await readings([['data', 'Name,Party size,1st,2nd\nIda,3,x,y\nJon,2,y,x\n']]);
    expect([sizesOf(party.problem), [...party.problem.demands.max]]).toEqual([
      [3, 2],
      [7000, 7000],
    ]);
  });

  test('a list of pairs gives each row one demand', async () => {
    const text = 'job,kg,van,cost\na,5,x,1\na,,y,2\nb,3,x,4\n';
    expect(sizesOf(await readWith([['data', text]], { rowDemand: 'kg', colMax: 9 }))).toEqual([5, 3]);
    expect(await refusal(readWith([['data', text.replace(',,', ',6,')]], { rowDemand: 'kg' }))).toContain(
      'an earlier line of "a" has 5',
    );
  });

  test('a second table gives each pair its demand, and the capacities in its margin', async () => {
    const [{ problem }] = await readings([
      ['data', SCORES],
      ['pairDemand', 'Who,Moss,Tides,Capacity\nCy,6,3,30\nAnn,4,1,10\nBo,,2,20\n'],
    ]);
    expect([sizesOf(problem), [...problem.demands.max]]).toEqual([
      [1, 2, 3, 4, Number.NaN, 6],
      [10000, 20000, 30000],
    ]);
  });

  test('friends become one row, which may have only what each of them may', async () => {
    const text = 'Name,Friends,1st,2nd,3rd\nIda,A,x,y,z\nJon,,y,x,\nKai,a,y,z,x\n';
    const problem = await readWith(
      [
        ['data', text],
        ['forbidden', 'Kai,x\n'],
      ],
      { together: 'Friends', colMax: 2 },
    );
    expect([sketch(problem), sizesOf(problem)]).toEqual(['x y z|Ida + Kai - 3 5|Jon 2 1 -', [2, 1]]);
    const beside = await readWith(
      [
        ['data', SCORES],
        ['rowTable', 'Paper,Track,Pages\nTides,1,3\nMoss,1,4\n'],
      ],
      { together: 'Track', rowDemand: 'Pages', colMax: 9 },
    );
    // The name is sorted, as a draw goes by it and must not depend on the order of the lines.
    expect([sketch(beside), sizesOf(beside)]).toEqual(['Ann Bo Cy|Moss + Tides 9 - 20', [7]]);
    expect(await refusal(readWith([['data', SCORES]], { together: 'Track' }))).toContain(
      'no table of the rows has that header',
    );
  });

  const PROBLEM = '2 3\n1 2 3\n4 5 6\n7 8 9\n10 11 12\n20 30\n';

  test("OR-Library's generalised assignment has its jobs as rows", async () => {
    const both = `2\n1 1 5 6 7\n${PROBLEM}`;
    expect((await questionsOf([['data', both]]))[0].choices.map(({ set }) => set.key)).toEqual(['1', '2']);
    for (const problem of [await readWith([['data', both]], { key: 2 }), await readWith([['data', PROBLEM]])])
      expect([sketch(problem), sizesOf(problem), [...problem.demands.max]]).toEqual([
        '1 4|2 5|3 6',
        [7, 10, 8, 11, 9, 12],
        [20000, 30000],
      ]);
    expect(await refusal(readWith([['data', both.slice(0, -4)]], { key: 2 }))).toContain('cut off');
  });
});

test('groups that stay together get the best total that trying every placement finds', async () => {
  const random = seededRandom(7);
  const below = (bound: number) => Math.floor(random() * bound);
  for (let round = 0; round < 25; round++) {
    const people = Array.from({ length: 5 }, (_, at) => ({
      name: `p${at}`,
      group: ['', 'g', 'h'][below(3)],
      size: 1 + below(2),
      costs: [0, 1, 2].map((room) => (room > 0 && below(6) === 0 ? '' : 10 + below(20))),
    }));
    let best = Infinity;
    for (let code = 0; code < 3 ** people.length; code++) {
      const placed = people.map((person, at) => ({ ...person, room: Math.floor(code / 3 ** at) % 3 }));
      const fits = (room: number) =>
        placed.reduce((load, one) => load + (one.room === room ? one.size : 0), 0) <= 5;
      const isApart = placed.some((one) =>
        placed.some((other) => one.group && one.group === other.group && one.room !== other.room),
      );
      if ([0, 1, 2].every(fits) && !isApart)
        best = Math.min(
          best,
          placed.reduce((total, { costs, room }) => total + (Number(costs[room]) || Infinity), 0),
        );
    }
    const text = lines([
      ['Who', 'Party', 'Size', 'R1', 'R2', 'R3'],
      ...people.map(({ name, group, size, costs }) => [name, group, size, ...costs]),
    ]);
    const problem = await readWith([['data', text]], {
      together: 'Party',
      rowDemand: 'Size',
      colMax: 5,
      totals: 'keep',
    });
    expect((await solveAndCertify(problem, UNCONTROLLED)).total ?? Infinity, text).toBe(best);
  }
});

test.runIf(hasSharedCases)('the second problem of gap1 has its published optimum', async () => {
  const problem = await readWith([['data', readSharedCase('public/gap1.txt')]], { key: 2, objective: 'max' });
  expect(await solveAndCertify(problem, UNCONTROLLED)).toMatchObject({ status: 'optimal', total: 327 });
});

test.runIf(hasSharedCases).each([
  [4, 50],
  [7, 111],
])(
  "Glasgow's bids of year %i, under the supervisors' capacities, have a rank sum of %i",
  async (year, total) => {
    const file = (ending) => readSharedCase(`public/00038-0000000${year}.${ending}`);
    const problem = await readWith([
      ['data', file('soi')],
      ['groupTable', file('dat')],
    ]);
    expect((await solveAndCertify(problem, UNCONTROLLED)).total).toBe(total);
  },
);

test("numbers beside the columns' rankings are their places, or are left out", async () => {
  const parts: Parts = [
    ['data', 'Name,1st,2nd\nIda,Kiln,Loom\nJon,Kiln,Loom\n'],
    ['colChoices', 'Club,Size,1st,2nd\nloom,1,Jon,Ida\nKiln,2,Jon,Ida\n'],
  ];
  const found = await readings(parts, { type: 'stable' });
  const answers = await Promise.all(found.map(({ problem }) => solveAndCertify(problem, UNCONTROLLED)));
  expect(answers.map(({ total }) => total)).toEqual([2, 3]);
});
