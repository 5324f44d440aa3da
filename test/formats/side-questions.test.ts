import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { solveAndCertify } from '../../src/certify.js';
import { answerToCsv } from '../../src/formats/answer/csv.js';
import { legendOf } from '../../src/formats/answer/legend.js';
import { answerToWorkbook } from '../../src/formats/answer/workbook.js';
import { problemOfSubmission } from '../../src/formats/index.js';
import { submissionOf } from '../../src/formats/upload/index.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { questionsOf, send, settle } from './answering.js';
import { context, npy, refusal, sketch } from './support.js';

const COSTS = 'Driver,Harbour,Mill,Quarry\nJohn,1,2,4\nTessa Wood,3,1,2\n';
const CHOICES = 'Pupil,First choice,Second choice\nAda,Chess,Drama\nBo,Chess,Suma\nCy,Drama,Chess\n';

const named = (problem, { rows, cols }) =>
  [...rows].map((row, at) => `${problem.rows.ids[row]}-${problem.cols.ids[cols[at]]}`).join(' ');
const BANS = 'John-Mill Tessa Wood-Harbour';

describe('a list of pairs', () => {
  test.each([
    ['John,Mill\nTessa Wood,Harbour\n', []],
    ['who,what,Reason\njohn,MILL,kin\nTessa  Wood,Harbour,\n', []],
    ['Mill,John\nHarbour,Tessa Wood\n', []],
    ['Driver,Route\nJohn,Mill\nHarbour,Tessa Wood\n', []],
    [',a,b\n0,John,Mill\n1,Tessa Wood,Harbour\n', []],
    ['No,Route,Driver\n1,Mill,John\n2,Harbour,Tessa Wood\n', []],
    [['John,Mill\n', 'Tessa Wood;Harbour\n', ''], []],
    ['Jhon,Mill\n"Wood, Tessa",Harbour\nJhon,Mill\n', ['John', 'Tessa Wood']],
    ['Jhon,Mil\nT. Wood,Harbour\n', ['John', 'Mill', 'Tessa Wood']],
    ['John,Mill\nTessa Wood,Harbour\nZed,Mill\n', ['Nobody']],
    ['John,Mill\nTessa Wood,Harbour\nZed,Mill\nJohn,Zoo\n', ['Nobody', 'every line']],
    ['Driver,Route,Conflict?\nJohn,Mill,ja\nJohn,Quarry,nein\nTessa Wood,Harbour,Ja\n', ['"Ja"']],
    ['John,Mill,2019\nTessa Wood,Harbour,2021\n', ['every line']],
    [
      ['John,Mill,x\nJohn,Quarry,\n', 'a,b,c\nTessa Wood,Harbour,y\n'],
      ['"x"', 'every line'],
    ],
    [',Mill,Harbour\nJohn,x,\nTessa Wood,,X\n', []],
    ['Route,John,Tesa Wood,Tessa Wood\nMill,1,0,0\nHarbour,0,1,0\n', ['Tessa Wood']],
    ['Driver,Mill,Harbour\nJohn,never,fine\nTessa Wood,no,never\n', ['"never"']],
    ['Surname,First name,Route\n,John,Mill\nWood,Tessa,Harbour\n', []],
    ['John\nJohn,Mill\nTessa Wood,Harbour\n', ['leave such lines out']],
  ])('%j bans two, after the answers %j', async (forbidden, answers) => {
    const problem = await settle({ data: COSTS, forbidden }, answers);
    expect(named(problem, problem.forbidden)).toBe(BANS);
  });

  test.each([
    ['John,Mill; Quarry\n', []],
    ['John,"Mill, Quary"\n', ['Quarry']],
    ['John,Mill,Quarry\n', ['More names']],
    ['John,Mill\n,Quarry\n', ['above']],
  ])('%j bans two for one, after the answers %j', async (forbidden, answers) => {
    const problem = await settle({ data: COSTS, forbidden }, answers);
    expect(named(problem, problem.forbidden)).toBe('John-Mill John-Quarry');
  });

  test('says where a name stands, and whom it may mean', async () => {
    const forbidden = ['John,Mill\n', 'Driver,Route\nTesa Wood,Mill\n'];
    expect(await questionsOf({ data: COSTS, forbidden })).toEqual([
      {
        about: 'unknown_name',
        place: { part: 'forbidden', file: 2, line: 2, column: 1 },
        text: 'Line 2 of the conflicts names "Tesa Wood", who is not among the drivers. Who is meant?',
        choices: [
          { label: 'Tessa Wood', set: { aliases: { 'Tesa Wood': 'Tessa Wood' } } },
          { label: 'Nobody here: leave the line out', set: { aliases: { 'Tesa Wood': null } } },
        ],
      },
    ]);
  });

  test('a standing list may name others, and the summary counts those lines', async () => {
    const problem = await send(
      { data: COSTS, forbidden: 'John,Mill\n__proto__,Mill\nZed,Zoo\n' },
      { unknown: 'skip' },
    );
    expect(problem.notes.reading.summary).toContain(
      '1 pair is ruled out. 2 lines of the conflicts are left out.',
    );
  });

  test('a number is turned only where it could not be meant as it stands', async () => {
    const data = 'id,1,2,3,4\n1,5,6,7,9\n2,3,8,1,4\n';
    const options = { header: true, index: true, layout: 'matrix' };
    expect((await questionsOf({ data, forbidden: '1,3\n2,4\n4,2\n' }, options))[0].text).toContain(
      'names "4"',
    );
  });

  test('adds to those of options, whose names are asked about too, and goes by index where there are no ids', async () => {
    const problem = await settle({ data: COSTS, forbidden: 'John,Mill\n' }, ['Tessa Wood'], {
      forbidden: [['Tesa Wood', 'Harbour']],
    });
    expect(named(problem, problem.forbidden)).toBe(BANS);
    const { locked } = await send({ data: '1,2\n3,4\n', locked: 'row,col\n0,1\n' }, { locked: [[1, 0]] });
    expect([...locked.rows, ...locked.cols]).toEqual([0, 1, 1, 0]);
  });

  test.each([',=x,y\n-a,1,2\nb,2,1\nc,5,5\n', ',=x,y,z\n-a,1,2,7\nb,2,1,9\n'])(
    'may be the last answer to %j',
    async (data) => {
      const first = await send({ data }, { alternates: 1 });
      const answer = solveAndCertify(first, context.control);
      const files = [
        answerToCsv(answer),
        answerToCsv({ ...answer, status: 'feasible' }),
        await answerToWorkbook(answer, legendOf(first, answer)),
      ];
      for (const file of files) {
        const problem = await settle({ data, keep: file, locked: file }, [], { keepPenalty: 3 });
        expect([
          named(problem, problem.keep.pairs),
          named(problem, problem.locked),
          problem.keep.penalty,
        ]).toEqual(['-a-=x b-y', '-a-=x b-y', 3]);
      }
    },
  );

  test('may be one line of one-letter ids', async () => {
    const problem = await send({
      data: {
        edges: [
          ['a', 'x', 1],
          ['a', 'y', 2],
        ],
      },
      keep: 'a,y\n',
    });
    expect(named(problem, problem.keep.pairs)).toBe('a-y');
  });

  test('knows the ids of edges that came as a plain list', async () => {
    const file = { name: 'The part "forbidden"', bytes: Buffer.from('bo,art\n') };
    const edges = [['bo', 'art', 1]];
    const submission = await submissionOf([['forbidden', file]], {}, {}, ['forbidden'], context, { edges });
    const problem = await problemOfSubmission(submission, context);
    expect(named(problem, problem.forbidden)).toBe('bo-art');
  });

  test('only earlier pairs may name those who have left', async () => {
    const pairs = 'John,Mill\nZed,Quarry\n';
    expect(await questionsOf({ data: COSTS, keep: pairs }, { keepPenalty: 1 })).toEqual([]);
    expect(await questionsOf({ data: COSTS, locked: pairs })).toMatchObject([{ about: 'unknown_name' }]);
    expect(await questionsOf({ data: COSTS, keep: 'a,b\nZed,Zoo\n' }, { keepPenalty: 1 })).toMatchObject([
      { about: 'no_known_pair' },
    ]);
  });
});

describe('a table of vertices', () => {
  test.each([
    ['Driver,Max jobs\nJohn,3\nTessa Wood,2\n', []],
    ['```csv\nWho,Limits,\nname,max,place\njohn,3,North\nTessa Wood,2,north\n```\n', []],
    ['Nr,Name,Capacity\n1,John,3\n2,Tessa Wood,2\n', []],
    ['Last name,First name,max\n,John,3\nWood,Tessa,2\n', []],
    ['name,max\nJohn,3\nTessa Wood,2\nJohn,3\n', []],
    [',John,Tessa Wood\nPlaces,3,2\n', ['a column for each']],
    ['John,3\nTessa Wood,2\n', ['most pairs']],
    ['name,Trips,Max km\nJohn,3,40\nTessa Wood,2,25\n', ['"Trips" is the most', 'leave it out']],
    ['id,seats,capacity\nJohn,1,3\nTessa Wood,1,2\n', ['"capacity" is the most', 'leave it out']],
    ['name,max\nJon,3\nTessa Wood,2\n', ['John']],
    ['name,max\nJohn,3\n', [['another max', 2]]],
    ['name,max\nJohn,\nTessa Wood,2\n', [['another max', 3]]],
    ['name,max\nJohn,3\nTessa Wood,2\nYhteismäärä,5\n', ['A total']],
    ['name,max\nJohn,3\nTessa Wood,2\n,5\n', ['A total']],
    ['name,max\nJohn,3\nU,1\nV,1\nW,1\nX,1\nTessa Wood,2\n', ['leave their lines out']],
  ])('%j gives the loads, after the answers %j', async (rowTable, answers) => {
    const { rows } = await settle({ data: COSTS, rowTable }, answers);
    expect([rows.ids, [...rows.maxLoad]]).toEqual([
      ['John', 'Tessa Wood'],
      [3, 2],
    ]);
  });

  test('gives amounts and attributes, and the number beside it to those that it leaves open', async () => {
    const rowTable = 'Name;Min jobs;Max jobs;Penalty;Place\njohn;1;;1,5;North\nTessa Wood;0;3;2;north\n';
    const { rows, notes } = await send({ data: COSTS, rowTable }, { rowMax: 4 });
    expect([...rows.minLoad, ...rows.maxLoad, ...rows.penalty]).toEqual([1, 0, 4, 3, 1.5, 2]);
    expect([rows.attributes.get('Place').groups, notes.reading.ignored]).toEqual([['North'], ['Place']]);
  });

  test.each([
    ['an edge list', 'Ada,P1,1\n'],
    ['JSON with edges', { edges: [['Ada', 'P1', 1]] }],
    ['JSON with a matrix', { matrix: [[1]], rows: ['Ada'], cols: ['P1'] }],
  ])('adds to %s, once the user says so', async (_, data) => {
    const problem = await settle({ data, colTable: 'paper,capacity\n__proto__,5\nP1,2\n' }, ['add them']);
    expect(sketch(problem)).toBe('P1≤2 __proto__≤5|Ada 1 -');
  });

  test('one that it lacks may take no part', async () => {
    const { rows } = await settle({ data: COSTS, rowTable: 'name,team\nJohn,red\n' }, ['no part'], {
      rowLoad: 2,
    });
    expect([...rows.minLoad, ...rows.maxLoad]).toEqual([2, 0, 2, 0]);
  });

  test.each(['Route,Area\nHarbour,North\nMill,South\n', 'Route,Area\nHarbour,North\nQuarry,\nMill,South\n'])(
    'nobody escapes a quota: %j',
    async (colTable) => {
      const { cols } = await settle({ data: COSTS, colTable }, ['South'], {
        quotas: [{ cols: 'area', max: 1 }],
      });
      expect([...cols.attributes.get('area').groupOf]).toEqual([0, 1, 1]);
    },
  );

  test.each([
    ['Club,Places\nChess,1\nDrama,1\nSuma,2\n', []],
    ['No,Club,Places\n1,Chess,1\n2,Drama,1\n3,Suma,2\n', []],
    ['Club,Places\nChess,1\nDrama,1\nSuma,2\nAltogether,4\n', ['A total']],
  ])('%j lists what may be chosen, after the answers %j', async (colTable, answers) => {
    const { cols } = await settle({ data: CHOICES, colTable }, answers);
    expect([...cols.ids, ...cols.maxLoad]).toEqual(['Chess', 'Drama', 'Suma', 1, 1, 2]);
  });

  test('a pupil who did not answer is asked about, and then gets what the unlisted get', async () => {
    const problem = await settle({ data: CHOICES, rowTable: 'Pupil\nAda\nBo\nCy\nDee Lee\n' }, ['add them'], {
      unlisted: 9,
    });
    expect(sketch(problem)).toContain('|Dee Lee 9 9 9');
  });

  test('names the vertices of an array', async () => {
    const data = npy('<f8', [2, 1], Float64Array.of(4, 5));
    expect(sketch(await send({ data, rowTable: 'id,max\nAda,2\nBo,1\n' }))).toBe('Ada≤2 4|Bo≤1 5');
    expect(await refusal(send({ data, rowTable: 'id,max\nAda,2\n' }))).toContain('all 2 rows');
    expect(await refusal(send({ data, rowTable: 'id,max\n1,2\n0,1\n' }))).toContain('in their order');
  });

  test('is read from the sheet and the columns that `parts` names', async () => {
    const sheets = [
      {
        sheet: 'Old',
        data: [
          ['name', 'max'],
          ['John', 9],
        ],
      },
      {
        sheet: 'Now',
        data: [
          ['Trips', 'Who', 'max'],
          [3, 'John', 50],
          [2, 'Tessa Wood', 60],
        ],
      },
    ];
    const parts = { rowTable: { sheet: 'Now', id: 'Who', max: 'Trips', ignore: 'max' } };
    const { rows } = await send({ data: COSTS, rowTable: await writeWorkbook(sheets).toBuffer() }, { parts });
    expect([...rows.maxLoad]).toEqual([3, 2]);
  });
});

test.each([
  [{ rowTable: 'route,max\nMill,2\n' }, {}, 'the other side'],
  [{ rowTable: 'id,max\nJohn,2\nJohn,3\n' }, {}, 'The part "rowTable": Line 3, column 1 repeats'],
  [{ rowTable: 'id,max\nJohn,two\nTessa Wood,1\n' }, {}, 'Line 2, column 2 is "two"'],
  [{ rowTable: 'id,max\nJohn,1.5\nTessa Wood,1\n' }, {}, 'pairLoad=unlimited'],
  [{ rowTable: 'id,penalty\nJohn,-inf\nTessa Wood,1\n' }, {}, 'a penalty must be finite'],
  [{ rowTable: 'id,max\nJohn,2\nTessa Wood,1\n' }, { rowLoad: 2 }, 'in one place'],
  [{ rowTable: ['id,max\nJohn,2\n', 'id,max\nTessa Wood,2\n'] }, {}, 'given twice'],
  [{ rowTable: 'route,max\nMill,2\n' }, { unknown: 'skip', rowMax: 2 }, 'the other side'],
  [{ forbidden: 'Tessa Wood - Mill\n' }, {}, 'one column'],
  [{ rowTable: 'name,max\n' }, {}, 'only a header'],
  [{ forbidden: 'John,Mill\n' }, { parts: { forbidden: { max: 'x' } } }, 'no effect'],
  [{ forbidden: 'John,Mill\n' }, { parts: { locked: { header: true } } }, 'the request has forbidden'],
  [{}, { unknown: 'skip' }, 'no effect'],
])('%j with %j is refused', async (files, options, message) => {
  expect(await refusal(send({ data: COSTS, ...files }, options))).toContain(message);
});

describe('two files of points', () => {
  test.each([
    ['van,east,north\nV,1,2\n', 'site,North,East\nS,4,3\n', 'euclidean', []],
    ['van,u,v\nV,1,2\n', 'site,v,u\nS,4,3\n', 'euclidean', []],
    ['cab,east,north\n412,1,2\n', 'booking,y,x\n9051,4,3\n', 'euclidean', []],
    ['van,x,y\nV,2,1\n', 'pickup_lng,pickup_lat,stop\n4,3,S\n', 'haversine', []],
    ['van,lat,lon\nV,1,2\n', 'stop,from_lat,from_lon,to_lat,to_lon\nS,7,8,3,4\n', 'haversine', ['"to_lat"']],
    ['van,lat,lon,seats\nV,1,2,9\n', 'stop,Länge,Breite\nS,4,3\n', 'haversine', ['"lat" and "lon"']],
    ['van,dlugosc,szerokosc\nV,2,1\n', '3,4\n', 'haversine', ['"szerokosc" and']],
    ['van,rechts,hoch\nV,1,2\n', 'site,up,across\nS,4,3\n', 'euclidean', ['"rechts" with "across"']],
    ['van,x,y\nV,1,2\n', 'site,x,y,z\nS,3,4,5\n', 'euclidean', ['"x" with "x"']],
  ])('%j and %j go by name', async (rowPoints, colPoints, metric, answers) => {
    const { values } = await settle({ rowPoints, colPoints }, answers, { metric });
    expect([...values.rows, ...values.cols]).toEqual([1, 2, 3, 4]);
  });

  test('whole numbers that all differ may be ids', async () => {
    const points = 'code,size,weight\n412,1,2\n87,3,4\n';
    const { values, rows } = await settle({ rowPoints: points, colPoints: points }, [
      'straight line',
      'Ids',
      'Ids',
    ]);
    expect([values.dimension, rows.ids]).toEqual([2, ['412', '87']]);
  });
});

describe('what a file speaks against', () => {
  const supply = {
    rowTable: 'Driver,Supply\nJohn,5\nTessa Wood,1\n',
    colTable: 'Site,Demand\nHarbour,4\nMill,1\nQuarry,1\n',
  };

  test('supply and demand', async () => {
    expect((await settle({ data: COSTS, ...supply }, ['any amount'])).pairLoad).toBe(Infinity);
    expect((await settle({ data: COSTS, ...supply }, ['once'])).pairLoad).toBeUndefined();
    const loads = {
      rowTable: 'Driver,max\nJohn,2\nTessa Wood,3\n',
      colTable: 'Site,max\nHarbour,2\nMill,1\nQuarry,1\n',
    };
    expect(await questionsOf({ data: COSTS, ...loads })).toEqual([]);
  });

  test.each([
    ',Al,Bo,Cy\nAl,0,4,5\nBo,4,0,6\nCy,5,6,0\n',
    ',A,B,C\nA,0,4,5\nB,4,0,6\nC,5,6,0\n',
    'Al,Bo,4\nBo,Cy,6\nAl,Cy,5\n',
  ])('one group: %j', async (data) => {
    expect((await settle({ data }, ['One group'])).members.count).toBe(3);
    expect(await settle({ data }, ['Two sides'])).toHaveProperty('rows');
  });
});

test('the problem is said back, with who is left out', async () => {
  const colTable = 'Club,Places,Room\nChess,3,Hall\nDrama,2,Stage\nSuma,1,Yard\n';
  const problem = await send({ data: CHOICES, colTable, forbidden: 'Cy,Chess\n' });
  expect(solveAndCertify(problem, context.control).reading).toMatchObject({
    summary:
      '3 pupils (Ada … Cy) choose among 3 clubs (Chess … Suma). Each pupil gets one, and each club takes up to its max (1 to 3). Ties are drawn by lot. Lower is better. 1 pair is ruled out. Not used: Room.',
    leftOut: [
      '1 club is left out: Suma.',
      '2 clubs are short of the max: Chess (2 of 3) and Drama (1 of 2).',
    ],
  });
});

test('a remark that says no is asked about, and numbered headers are no pair', async () => {
  const noted = 'who,what,Note\nJohn,Mill,yes\nJohn,Quarry,no\nTessa Wood,Harbour,yes\n';
  const byNote = await settle({ data: COSTS, forbidden: noted }, ['with "yes"']);
  const numbered = 'Wer,K1,K2\nJohn,Mill,\nTessa Wood,,Harbour\n';
  expect(named(byNote, byNote.forbidden)).toBe(BANS);
  expect((await questionsOf({ data: COSTS, forbidden: numbered })).map(({ text }) => text).join()).toContain(
    'have "K2"',
  );
});

test.each(['Höchstgewicht', 'Mindestalter', '最大距離', 'Max €', 'Max (%)'])(
  '%s is no load',
  async (header) => {
    const questions = await questionsOf({
      data: COSTS,
      rowTable: `Driver,${header}\nJohn,1\nTessa Wood,1\n`,
    });
    expect(questions.map(({ about }) => about)).toEqual(['unused_column']);
  },
);

test('a load may be a span, or say what it counts', async () => {
  const table = (...cells) => `Route,Size\nHarbour,${cells[0]}\nMill,${cells[1]}\nQuarry,${cells[2]}\n`;
  const spans = await settle({ data: COSTS, colTable: table('0-2', '1 to 3', '1') }, ['the most']);
  expect([[...spans.cols.minLoad], [...spans.cols.maxLoad]]).toEqual([
    [0, 1, 1],
    [2, 3, 1],
  ]);
  const counts = await settle({ data: COSTS, colTable: table('2 people', '3 people', '1 person') }, [
    'the most',
  ]);
  expect([...counts.cols.maxLoad]).toEqual([2, 3, 1]);
});

describe('a table of groups that lists their members', () => {
  const data = 'Who,Lab 7,Lab 8,Lab 9\nAda,1,2,9\nBo,2,1,5\n';
  const withMembers = (one, other) => ({
    data,
    groupTable: `Tutor,max,Labs\nIto,1,${one}\nWood,1,${other}\n`,
  });

  test.each([
    ['Lab 7; lab 8', 'Lab 9', []],
    ['7 8', '9', []],
    ['"Lab 7, Lba 8"', 'Lab 9', ['Lab 8']],
    ['Lab 7', 'Lab 9', ['Ito']],
  ])('bounds %s and %s', async (one, other, answers) => {
    const problem = await settle(withMembers(one, other), answers);
    expect((await solveAndCertify(problem, UNCONTROLLED)).total).toBe(6);
  });

  test('refuses a member of two', async () => {
    expect(await refusal(send(withMembers('7 8', '8 9')))).toContain('names "Lab 8", and so does "Ito"');
  });
});

test.each([
  ['a,b,value\nJohn,Mill,0\nTessa Wood,Harbour,1\n', []],
  ['Driver,col,value\nJohn,Mill,2\nTessa Wood,Harbour,3\n,Quarry,\n', []],
  ['Driver,Route,value\nJohn,Mill,1\nJohn,Quarry,0\nTessa Wood,Harbour,1\n', ['with "1"']],
])('an answer is a list of conflicts, but flags are asked about: %j', async (forbidden, answers) => {
  const problem = await settle({ data: COSTS, forbidden }, answers);
  expect(named(problem, problem.forbidden)).toBe(BANS);
});
