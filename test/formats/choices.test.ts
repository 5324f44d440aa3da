import { expect, test } from 'vitest';
import { context, limited, multipart, read, readProblem, refusal, sketch, upload } from './support.js';

const CLASS = 'Kiln Loom Press|Ida 1 2 3|Jon 2 1 -|Kai 1 - 2';

test.each([
  ['plain lists', 'pupil,first,second,third\nIda,Kiln,Loom,Press\nJon,Loom,Kiln,\nKai,Kiln,Press,\n', ''],
  ['no header', 'Ida,Kiln,Loom,Press\nJon,Loom,Kiln\nKai,Kiln,Press\n', 'layout=choices'],
  [
    'numbers as headers',
    'pupil,1,2,3\nIda,Kiln,Loom,Press\nJon,Loom,Kiln,\nKai,Kiln,Press,\n',
    'layout=choices',
  ],
  [
    'a title',
    'Class 4b\n\nName;Erstwunsch;Zweitwunsch;Drittwunsch\nIda;Kiln;Loom;Press\nJon;Loom;Kiln;-\nKai;Kiln;Press;\n',
    '',
  ],
  [
    'places out of order',
    'Name,Choice 3,Choice 1,Choice 2\nIda,Press,Kiln,Loom\nJon,,Loom,Kiln\nKai,,Kiln,Press\n',
    '',
  ],
  [
    'slips in typing',
    'Name,1st,2nd,3rd\nIda,Kiln,Loom,Press\nJon, loom ,KILN,Loom\nKai,kiln,Press,n/a\n',
    '',
  ],
  [
    'Google Forms',
    'Timestamp,Email Address,Your name,Year 4 clubs [First choice],Year 4 clubs [Second choice],Year 4 clubs [Third choice],Anything else?\n' +
      '3/1/2024 9:00:01,i@example.org,Ida,Kiln,Loom,Press,\n3/1/2024 9:02:11,j@example.org,Jon,Loom,Kiln,,"Not Press,\nplease"\n3/1/2024 9:07:41,k@example.org,Kai,Kiln,Press,,\n',
    '',
  ],
  [
    'Google Forms in another language',
    'Időbélyeg,Név,Egy,Kettő,Három,Megjegyzés\n2024.03.01. 9:00:01,Ida,Kiln,Loom,Press,\n2024.03.01. 9:02:11,Jon,Loom,Kiln,,nem tudom még biztosan\n2024.03.01. 9:07:41,Kai,Kiln,Press,,\n',
    'choices=Egy,Kettő,Három',
  ],
  [
    "Google Forms' grid",
    'Timestamp,Name,Rank them [Kiln],Rank them [Loom],Rank them [Press]\n3/1/2024 9:00,Ida,1st choice,2nd choice,3rd choice\n3/1/2024 9:02,Jon,2nd choice,1st choice,\n3/1/2024 9:07,Kai,1,,2\n',
    'layout=choices',
  ],
  [
    "Microsoft Forms' ranking",
    'ID,Start time,Completion time,Email,Name,Your name,Rank the clubs\n1,3/1/24 9:00,3/1/24 9:01,anonymous,,Ida,Kiln;Loom;Press;\n' +
      '2,3/1/24 9:01,3/1/24 9:03,anonymous,,Jon,Loom;Kiln;\n3,3/1/24 9:03,3/1/24 9:08,anonymous,,Kai,Kiln;Press;\n',
    'layout=choices',
  ],
  [
    'named columns',
    'c,b,a,who\nPress,Loom,Kiln,Ida\n,Kiln,Loom,Jon\n,Press,Kiln,Kai\n',
    'choices=a,b,1&id=who',
  ],
])('choices with %s are read', async (_, text, query) => {
  expect(sketch(await read(text, query))).toBe(CLASS);
});

const FORM = 'Time,Name,1st,2nd,3rd,Why\n9:00,Ida,Kiln,,Loom,fun\n9:05,Jon,Loom,Kiln,,\n';

test('a blank choice keeps the places after it, and the reading says what was left out', async () => {
  const problem = await read(FORM);
  expect(sketch(problem)).toBe('Kiln Loom|Ida 1 3|Jon 2 1');
  expect(problem.notes).toMatchObject({
    reading: { format: 'csv', layout: 'choices', ignored: ['Time', 'Why'] },
    headings: { row: 'Name' },
  });
});

test('scores replace the places, which the notes keep', async () => {
  const problem = await read(FORM, 'scores=9,4,1&objective=max');
  expect(sketch(problem)).toBe('Kiln Loom|Ida 9 1|Jon 4 9');
  expect([...problem.notes.places.values]).toEqual([1, 3, 2, 1]);
  expect(await refusal(read(FORM, 'scores=9,4'))).toContain('the choices have 3 places');
  expect(await refusal(read(FORM, 'objective=max'))).toContain('scores=3,2,1');
});

test('unlisted also holds for a column that nobody chose, and a row that did not answer', async () => {
  const parts: [string, string][] = [
    ['data', FORM],
    ['colTable', 'club,seats\nPress,4\nLOOM,2\nKiln,1\n'],
    ['rowTable', 'pupil\nIda\nJon\nKai Lee\n'],
  ];
  expect(
    sketch(await readProblem(await multipart(parts, 'unlisted=9&aliases={"Kai Lee":"Kai Lee"}'), context)),
  ).toBe('Press≤4 LOOM≤2 Kiln≤1|Ida 9 3 1|Jon 9 1 2|Kai Lee 9 9 9');
});

test.each([
  ['colTable', 'club,max\nChess,2\nDrama,2\n', 'Line 2 names "Kiln", who is not among'],
  ['rowTable', 'club,max\nKiln,2\n', "None of the table's ids"],
])('a %s that fits no choice is refused', async (part, text, message) => {
  expect(
    await refusal(
      readProblem(
        await multipart([
          ['data', FORM],
          [part, text],
        ]),
        context,
      ),
    ),
  ).toContain(message);
});

test('a first and a last name are one id', async () => {
  const { rows } = await read('First Name,Last Name,1st,2nd\nIda,A,x,y\nIda,B,y,x\n');
  expect(rows.ids).toEqual(['Ida A', 'Ida B']);
});

test('two questions with choices are not run together', async () => {
  const text = 'Name,Mon 1st choice,Mon 2nd choice,Tue 1st choice,Tue 2nd choice\nIda,a,b,x,y\nJon,b,a,y,x\n';
  expect(await refusal(read(text))).toContain('choices=');
  expect(sketch(await read(text, 'choices=4,5'))).toBe('x y|Ida 1 2|Jon 2 1');
});

const PREFLIB =
  '# FILE NAME: a.toi\n# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 3\n' +
  '# ALTERNATIVE NAME 1: Kiln\n# ALTERNATIVE NAME 2: Loom\n# ALTERNATIVE NAME 3: Press\n2: 3, {1, 2}\n1: 2\n';

test.each([PREFLIB, '3\n1,Kiln \n2,Loom \n3,Press \n3,3,2\n2,3,{1,2}\n1,2\n'])(
  'PrefLib has a row for each voter (%#)',
  async (text) => {
    const problem = await read(text);
    expect(sketch(problem)).toBe('Kiln Loom Press|2 2 1|2 2 1|- 1 -');
    expect(problem.notes.reading).toMatchObject({ format: 'preflib', layout: 'choices' });
  },
);

test.each([
  ['1: 2\n', '', 'announces 3'],
  ['1: 2\n', '1: 7\n', 'Line 9 ranks the alternative "7"'],
  ['1: 2\n', '1: 2 3\n', 'Line 9 is "1: 2 3"'],
  ['1: 2\n', '99999999999: 2\n', 'too_large'],
  ['TYPE: toi', 'TYPE: wmd', 'unsupported_format'],
])('PrefLib with %j as %j is refused', async (part, other, message) => {
  expect(await refusal(read(PREFLIB.replace(part, other)))).toContain(message);
});

test('the limits hold for choices', async () => {
  for (const text of [FORM, PREFLIB]) {
    expect(await refusal(readProblem(upload(text), limited({ edges: 3 })))).toContain('too_large');
    expect(await refusal(readProblem(upload(text, 'unlisted=9'), limited({ cells: 3 })))).toContain(
      'too_large',
    );
  }
});
