import { expect, test } from 'vitest';
import { setOf } from '../../src/model/question.js';
import { send, settle } from './answering.js';
import { sketch } from './support.js';

const file = (text) => Buffer.from(text.replaceAll('|', '\n'));
const LINES = 'Ida,Kiln,Loom|Jon,Loom,Kiln|Kai,Kiln,Press|Lea,Press,Loom';
const CLASS = `Name,1st,2nd|${LINES}`;
const READ = 'Kiln Loom Press|Ida 1 2 -|Jon 2 1 -|Kai 1 - 2|Lea - 2 1';
const VETO = 'Név,Kedvenc,Tartalék,Tiltott|Ida,Kiln,Loom,Press|Jon,Loom,';
const MATRIX = ',x,y,z|Ida,4,,7|Jon,3,2,8|Kai,6,5,1';
const MATRIX_READ = 'x y z|Ida 4 - 7|Jon 3 2 8|Kai 6 5 1';
const edges = (header) => `who,what,${header}|Ida,x,4|Ida,y,9|Jon,x,3|Jon,y,2`;
const EDGES_READ = 'x y|Ida 4 9|Jon 3 2';
const choices = { layout: 'choices' };

test.each([
  ['a footer', `${CLASS}|Exported on Monday,,`, ['A note'], READ],
  ['two footers', `${CLASS}|Exported on Monday|Page 1`, ['A note', 'A note'], READ],
  ['a long name', `${CLASS}|Mo van Dam,,`, ['like the others'], `${READ}|Mo van Dam - - -`],
  ['a dated footer', `${CLASS}|Generated,2024-03-01,`, ['A note'], READ],
  ['a bare total', `${CLASS}|Total,,`, ['A note'], READ],
  ['a note under a matrix with gaps', `${MATRIX}|Notes,,,`, ['A note'], MATRIX_READ],
  ['a note with a number', `${MATRIX}|Source: HR,2024,,`, ['A note'], MATRIX_READ],
  ['deviations under an unknown word', `${MATRIX}|Szórás,1.53,2.12,3.79`, ['A note'], MATRIX_READ],
  ['a last row with a gap', `${MATRIX}|Mo van Dam,1,2,`, [], `${MATRIX_READ}|Mo van Dam 1 2 -`],
  ['a note under an edge list', `${edges('cost')}|Exported by,Ann,2024`, ['A note'], EDGES_READ],
  ['a sum under an unknown word', `${edges('cost')}|Összesen,4 sor,18`, ['A note'], EDGES_READ],
  [
    'a last edge with two new names',
    `${edges('cost')}|Kai,z,2.5`,
    [],
    'x y z|Ida 4 9 -|Jon 3 2 -|Kai - - 2.5',
  ],
  [
    'thousands between tabs',
    '\tx\ty|Ida\t1.234\t2.051|Jon\t7.318\t4.401',
    ['1234:'],
    'x y|Ida 1234 2051|Jon 7318 4401',
  ],
  [
    'thousands beside one digit',
    ',x,y|Ida,1.234,2.051|Jon,7.318,4',
    ['1234:'],
    'x y|Ida 1234 2051|Jon 7318 4',
  ],
  ['one who chose nothing', `${CLASS}|Mo,,`, [], `${READ}|Mo - - -`],
  ['noprefs', `${CLASS}|Mo,noprefs,`, [], `${READ}|Mo - - -`],
  ['a remark', `${CLASS}|Mo,egal,`, ['a remark'], `${READ}|Mo - - -`],
  ['a doubled word', `${CLASS}|Mo,Kiln Kiln,Loom`, ['Yes'], `${READ}|Mo 1 2 -`],
  ['Qualtrics', `Q1,Q2,Q3|Name,1st,2nd|${Array(3).fill('"{""ImportId"":""QID1""}"')}|${LINES}`, [], READ],
  ['one unit', ',x,y|Ida,12 km,3.5 km|Jon,4 km,7km', [], 'x y|Ida 12 3.5|Jon 4 7'],
  ['a unit in an edge list', 'who,what,time|Ida,x,5 min|Ida,y,6 min|Jon,x,7 min', [], 'x y|Ida 5 6|Jon 7 -'],
  ['measures as labels', ',5 km,10 km|Ida,21,44|Jon,25,52', [], '5 km 10 km|Ida 21 44|Jon 25 52'],
])('%s', async (_, text, answers, expected) => {
  expect(sketch(await settle({ data: file(text) }, answers))).toBe(expected);
});

test('a footer is found under a long table, and a last line that is kept is not asked about again', async () => {
  const rows = Array.from({ length: 1500 }, (_, at) => `Pupil ${at},${1 + (at % 7)},${at % 5},${at % 11}`);
  const data = file([',x,y,z', ...rows, 'Printed:,2024,,'].join('|'));
  expect((await settle({ data }, ['A note'])).rows.count).toBe(1500);
  expect((await settle({ data }, ['like the others'])).rows.count).toBe(1501);
});

test('two units are refused', async () => {
  await expect(send({ data: file(',x,y|Ida,12 km,300 m|Jon,4 km,7 km') })).rejects.toThrow();
});

test('a first person who looks like a header is asked about', async () => {
  const { rows } = await settle(
    { data: file(`Student A,Lab 1,Lab 2|${LINES}`) },
    ['The choices of'],
    choices,
  );
  expect(rows.ids).toEqual(['Student A', 'Ida', 'Jon', 'Kai', 'Lea']);
});

test.each([
  ['is filled in like the others', `${VETO}Kiln,Press|Kai,Kiln,Press,Loom`, 'Jon 2 1 -'],
  ['follows an empty choice', `${VETO},Kiln|Kai,Kiln,Press,Loom`, 'Jon - 1 -'],
  ['lists several names', `${VETO}Kiln,Press|Kai,Kiln,Press,Loom|Lea,Kiln,Loom,Press;Saw`, 'Jon 2 1 -'],
  ['is mostly empty', `${VETO}Kiln,|Kai,Kiln,Press,|Lea,Press,Loom,`, 'Jon 2 1 -'],
])('a column under an unknown word that %s may be a veto', async (_, text, line) => {
  const problem = await settle({ data: file(text) }, ['nobody gets'], { ...choices, header: true });
  expect(sketch(problem)).toContain(line);
  expect(sketch(problem)).toContain('Ida 1 2 -');
});

test.each([
  ['a refusal among numbered headers', 'Least wanted choice 3', 'Press'],
  ['a column that names only what nobody chose', 'Allergic', 'Saw'],
])('%s may be a veto', async (_, header, name) => {
  const data = file(`Name,1st choice,2nd choice,${header}|Ida,Kiln,Loom,${name}|Jon,Loom,Kiln,${name}`);
  const colTable = file(`Club,max|Kiln,1|Loom,1|${name},1`);
  const problem = await settle({ data, colTable }, ['nobody gets'], { unlisted: 9 });
  expect(sketch(problem)).toContain('Ida 1 2 -|Jon 2 1 -');
});

test.each(['Βαθμός', 'Pontok', 'Lob'])('values under %s are not minimised unasked', async (header) => {
  expect((await settle({ data: file(edges(header)) }, ['Higher'])).objective).toBe('max');
});

test.each(['value', 'w', 'V3', 'km', 'Travel time', 'Fahrtkosten', '距離'])(
  'values under %s are minimised',
  async (header) => {
    expect((await settle({ data: file(edges(header)) }, [])).objective).toBe('min');
  },
);

test('a bare Limit is a load only where it could count pairs', async () => {
  const data = file(',x,y,z|Ida,1,5,7|Jon,4,2,9');
  const limits = (one, other) => ({ data, rowTable: file(`Name,Limit|Ida,${one}|Jon,${other}`) });
  const asMax = (one, other) => send({ data, rowTable: file(`Name,max|Ida,${one}|Jon,${other}`) });
  expect((await settle(limits(2, 99), [])).rows).toEqual((await asMax(2, 99)).rows);
  expect((await settle(limits(40, 25), ['the most'])).rows).toEqual((await asMax(40, 25)).rows);
  expect((await settle(limits(40, 25), ['leave it out'])).rows).toEqual((await send({ data })).rows);
});

test.each([
  ['North', 'Nort', ['Yes'], 2],
  ['MIT', 'M.I.T.', ['Yes'], 2],
  ['North', 'Nroth', ['they differ'], 3],
  ['Class 4a', 'Class 4b', [], 3],
])('beside %s, a lone %s in an attribute is settled by %j', async (usual, rare, answers, groups) => {
  const data = file(',w,x,y,z|Ida,1,5,7,3|Jon,4,2,9,6');
  const colTable = file(`Name,Zone|w,${usual}|x,${usual}|y,${rare}|z,South`);
  const { cols } = await settle({ data, colTable }, answers, { quotas: [{ cols: 'Zone', max: 1 }] });
  expect(cols.attributes.get('Zone').groups).toHaveLength(groups);
});

test.each([
  ['MIT; Oxford', 'Oxford', true],
  ['MIT, oxford', 'Oxford', true],
  ['MIT and Oxford', 'Oxford', true],
  ['MIT/Oxford', 'Oxford', true],
  ['MIT; Oxford', 'Oxford; Yale', true],
  ['MIT; Oxford', 'Yale', false],
  ['MIT; Oxford', 'MIT; Oxford', false],
  ['California, Davis', 'California, Irvine', false],
])('a rule asks whether "%s" beside "%s" is a list: %s', async (ofPaper, ofReviewer, isAsked) => {
  const colTable = file(`Reviewer,Place|Ana,"${ofReviewer}"|Ben,KTH`);
  for (const files of [
    { data: file(`Paper,Ana,Ben,Place|Tides,1,9,"${ofPaper}"|Moss,2,3,Lund`), colTable },
    {
      data: file('Paper,Ana,Ben|Tides,1,9|Moss,2,3'),
      rowTable: file(`Paper,Place|Tides,"${ofPaper}"|Moss,Lund`),
      colTable,
    },
  ]) {
    const { rows } = await settle(files, isAsked ? ['Yes'] : [], { different: ['Place'], layout: 'matrix' });
    expect(rows.attributes.get('Place').groups).toEqual([ofPaper, 'Lund']);
  }
});

test('a value is the same in the main table and in a side table, whatever its case', async () => {
  const files = {
    data: file('Paper,Ana,Ben,Place|Tides,1,9,oxford|Moss,2,3,Lund'),
    colTable: file('Reviewer,Place|Ana,Oxford|Ben,KTH'),
  };
  const [{ rows, cols }] = (await send(files, { different: ['Place'] })).conditions;
  expect(rows[0]).toBe(cols[0]);
});

test('the number that a word counts is set for the file that has the word', async () => {
  const files = {
    data: file(',Ana,Ben|Tides,1,9|Moss,2,3'),
    add: file(',Ana,Ben|Tides,yes,0|Moss,1,0'),
  };
  const { fault } = await send(files).catch((error) => error);
  const choice = fault.choices.find(({ ask }) => ask);
  expect(sketch(await send(files, setOf(choice, 5)))).toBe('Ana Ben|Tides 6 9|Moss 3 3');
});

test('an earlier answer keeps the rows that stay together', async () => {
  const files = {
    data: file('Name,Group,1st,2nd|Kai,g,Kiln,Loom|Ida,g,Kiln,Loom|Jon,,Kiln,Loom'),
    keep: file('Name,Club|Ida + Kai,Loom|Jon,Kiln'),
  };
  const { keep, notes } = await send(files, { together: 'Group', colMax: 2, keepPenalty: 9 });
  // Two first choices add up to 2, which must not read as a second choice.
  expect(notes.headings.value).toBeUndefined();
  expect([[...keep.pairs.rows], [...keep.pairs.cols]]).toEqual([
    [0, 1],
    [1, 0],
  ]);
});
