// Each kind of doubt about the main file, on other tables than those of the fixtures, and the files that raise none.
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { readings, readWith } from './choosing.js';
import { lines, read, refusal, sketch } from './support.js';

const CHOICES = 'Kiln Loom|Ida 1 2|Jon 2 1|Kai 1 2';

test.each([
  ['percentages', ',x,y\nIda,94%,7.5 %\nJon,0,100%\n', '', 'x y|Ida 94 7.5|Jon 0 100'],
  ['dollars', ',x,y\nIda,"$1,294.00",($3.50)\nJon,-$4, $ 5.00 \n', '', 'x y|Ida 1294 -3.5|Jon -4 5'],
  ['whole dollars', ',x,y\nIda,"$1,200",$950\n', '', 'x y|Ida 1200 950'],
  ['euros', ';x;y\nIda;94,00 €;1.200,50\u00a0€\nJon;3 €;4 €\n', '', 'x y|Ida 94 1200.5|Jon 3 4'],
  ['francs', "\tx\ty\nIda\tCHF 1'200.50\tCHF 3.00\n", '', 'x y|Ida 1200.5 3'],
  ['three decimals', ',x,y\nIda,1.234,2.051\nJon,7.318,4.400\n', '', 'x y|Ida 1.234 2.051|Jon 7.318 4.4'],
  [
    'groups above the header',
    ',Shop,,Yard,\nWho,w,x,y,z\nIda,1,2,4,7\nJon,5,3,2,2\n',
    '',
    'w x y z|Ida 1 2 4 7|Jon 5 3 2 2',
  ],
  [
    'groups that the header needs',
    'Who,Mon,,Tue,\n,AM,PM,AM,PM\nIda,1,2,4,7\n',
    '',
    'Mon AM Mon PM Tue AM Tue PM|Ida 1 2 4 7',
  ],
  [
    'two header rows over choices',
    'Name,Clubs,\n,1st choice,2nd choice\nIda,Kiln,Loom\nJon,Loom,Kiln\nKai,Kiln,Loom\n',
    '',
    CHOICES,
  ],
  [
    'a column for each row',
    'Title\n,Ida,Jon\nx,1,2\ny,3,5\nz,9,4\n',
    'transpose=true&layout=matrix',
    'x y z|Ida 1 3 9|Jon 2 5 4',
  ],
  [
    'a column of choices for each',
    'Pupil,Ida,Jon,Kai\n1st choice,Kiln,Loom,Kiln\n2nd choice,Loom,Kiln,Loom\n',
    '',
    CHOICES,
  ],
  [
    'lists in brackets',
    `id,rol\nIda,"[Kiln,Loom]"\nJon,"['Loom', 'Kiln']"\nKai,"[Kiln, Loom]"\n`,
    '',
    CHOICES,
  ],
  ['names under First and Last', 'First,Last,1st,2nd\nIda,A,x,y\nIda,B,y,x\n', '', 'x y|Ida A 1 2|Ida B 2 1'],
  ['an id in two columns', 'a,b,x,y\nIda,A,1,2\nIda,B,4,3\n', 'id=a,b', 'x y|Ida A 1 2|Ida B 4 3'],
  ['words that differ in case', ',x,y\nIda,O,o\nJon,X,O\n', 'values=O:1,o:2,x:forbid', 'x y|Ida 1 2|Jon - 1'],
  ['unlisted pairs', 'row,col,cost\na,x,1\nb,y,\nb,x,2\n', 'unlisted=9', 'x y|a 1 9|b 2 -'],
  ['unlisted arcs', '%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n', 'unlisted=0', '0 5|0 0'],
  ['remarks beside pairs', 'who,job,cost,note\na,x,1,\na,y,2,late\n', '', 'x y|a 1 2'],
  ['a mentor named Nan', 'Name,1st,2nd\nIda,Nan,Bo\nJon,Bo,nan\n', '', 'Nan Bo|Ida 1 2|Jon - 1'],
  [
    'numbered names',
    'Name,1st,2nd\nIda,Room 11,Room 12\nJon,Room 11,Room 13\n',
    '',
    'Room 11 Room 12 Room 13|Ida 1 2 -|Jon 1 - 2',
  ],
  ['a repeated choice', 'Name,1st,2nd,3rd\nIda,x,x,y\nJon,y,,x\n', 'layout=choices', 'x y|Ida 1 2|Jon 3 1'],
  [
    'numbers in its lower header',
    'Who,Mon,,Tue,\n,9,14,9,14\nIda,1,2,4,7\n',
    '',
    'Mon 9 Mon 14 Tue 9 Tue 14|Ida 1 2 4 7',
  ],
  [
    'times as choices',
    'Name,1st,2nd\nIda,9:00,10:00\nJon,10:00,11:00\n',
    '',
    '9:00 10:00 11:00|Ida 1 2 -|Jon - 1 2',
  ],
  [
    'a key beside it',
    'Who,x,y,\nStaff,,,Key\nIda,1,2,low is good\nJon,4,3,\n',
    'ignore=4&ignoreRows=Staff&range=all',
    'x y|Ida 1 2|Jon 4 3',
  ],
  ['a gap between rows', ',x,y\nIda,1,2\n\nJon,4,3\nKai,9,9\n', '', 'x y|Ida 1 2|Jon 4 3|Kai 9 9'],
  ['OR-Library comments', '# n, then costs\n2 # rows\n4 1\n% the second row\n2 0\n', '', '4 1|2 0'],
])('a file with %s is read with no question', async (_, text, query, expected) => {
  expect(sketch(await read(text, query))).toBe(expected);
});

const BLOCK = 'x y|Ida 1 2|Jon 4 3';
const WIDE = 'a b c|fox 51 72 60|owl 44 93 81|elk 67 58 95';
const WIDE_CSV = ',a,b,c\nfox,51,72,60\nowl,44,93,81\nelk,67,58,95\n';
const VETOED = 'Name,1st,2nd,Nie\nIda,Kiln,Loom,Press\nJon,Press,Kiln,Loom\n';

/** What is asked about, the file, its options, and readings that the choices must reach, the likeliest first. */
test.each([
  [
    'second_block',
    ',x,y\nIda,1,2\nJon,4,3\nLate,,\nKai,7,5\nLu,6,9\n',
    {},
    [BLOCK, 'Kai 7 5|Lu 6 9', `${BLOCK}|Kai 7 5|Lu 6 9`],
  ],
  ['second_block', ',x,y\nIda,1,2\nJon,4,3\n,x,y\nIda,7,5\nJon,6,9\n', {}, [BLOCK, 'x y|Ida 7 5|Jon 6 9']],
  ['second_block', ',x,y\nIda,1,2\nJon,4,3\n\nSource: a survey\n', {}, [BLOCK]],
  ['second_block', 'Name,1st,2nd\nIda,Kiln,Loom\nJon,Loom,Kiln\n\nClass 4b\nKai,Kiln,Loom\n', {}, [CHOICES]],
  [
    'totals',
    ',a,b,c\nfox,51,72,60\nowl,44,93,81\nelk,67,60,95\nkopā,163,225,235\n',
    {},
    ['a b c|fox 51 72 60|owl 44 93 81|elk 67 60 95'],
  ],
  ['totals', ',x,y\nIda,1,2\nSubtotal,1,2\nJon,4,3\n', {}, [BLOCK]],
  ['margin', ',x,y,Db\nIda,ja,nein,1\nJon,ja,ja,2\n', { values: 'ja:1,nein:5' }, ['x y|Ida 1 5|Jon 1 1']],
  ['margin', ',x,y\nIda,ja,nein\nJon,ja,ja\nDb,2,1\n', { values: 'ja:1,nein:5' }, ['x y|Ida 1 5|Jon 1 1']],
  ['decimal_mark', '\tx\ty\nIda\t1.234\t870\n', {}, ['x y|Ida 1234 870', 'x y|Ida 1.234 870']],
  ['decimal_mark', ',x,y\nIda,1.200,2.350\n', {}, ['x y|Ida 1200 2350']],
  [
    'word_value',
    'Who,x,y,z\nIda,yes,no,so\nJon,no,yes,no\n',
    { values: 'yes:2' },
    ['x y z|Ida 2 - 1|Jon - 2 -'],
  ],
  ['second_block', '#,Who,x,y\n1,Ida,1,2\n2,Jon,4,3\n\nA note,,,\n', {}, [BLOCK]],
  ['word_value', ',x,y\nIda,x,2\nJon,4,x\n', {}, ['x y|Ida - 2|Jon 4 -', 'x y|Ida 7 2|Jon 4 7']],
  ['layout', 'who,x,y,z\nIda,yes,no,yes\nJon,no,maybe,yes\n', {}, ['x y z|Ida 2 - 2|Jon - 1 2']],
  ['layout', 'First,Last,x,y\nIda,A,1,2\nJon,B,4,3\n', {}, ['x y|Ida A 1 2|Jon B 4 3']],
  ['layout', 'Ida,Jon,Kai,Lu\nKiln,Loom,Kiln,Kiln\nLoom,Kiln,Loom,Loom\n', {}, [`${CHOICES}|Lu 1 2`]],
  ['layout', 'from,to,cost,capacity\na,x,1,5\na,y,2,5\n', {}, ['x y|a 1 2']],
  ['layout', '2 0 1\n0 1 2\n1 0 2\n', {}, ['2 0 1|1 2 3|3 1 2|3 2 1', '2 0 1|0 1 2|1 0 2']],
  ['layout', 'x,y,z,\n1,2,4,Ida\n4,3,3,Jon\n', {}, ['x y z|Ida 1 2 4|Jon 4 3 3']],
  [
    'choice_columns',
    'Name,1st,2nd,Least wanted\nIda,x,y,z\nJon,y,x,w\n',
    { unlisted: 5 },
    ['x y z w|Ida 1 2 - 5|Jon 2 1 5 -'],
  ],
  [
    'choice_columns',
    VETOED,
    { unlisted: 5 },
    ['Kiln Loom Press|Ida 1 2 -|Jon 2 - 1', 'Kiln Loom Press|Ida 1 2 3|Jon 2 3 1'],
  ],
  [
    'choice_columns',
    'Név,Mit kérsz?,Mit nem kérsz?\nIda,Kiln,Loom\nJon,Loom,Kiln\n',
    { layout: 'choices', header: true },
    ['Kiln Loom|Ida 1 -|Jon - 1'],
  ],
  [
    'rare_spelling',
    'Name,1st,2nd\nIda,Kiln,Loom\nJon,Loom,Klin\nKai,Kiln,Loom\n',
    {},
    [CHOICES, 'Kiln Loom Klin|Ida 1 2 -|Jon - 1 2|Kai 1 2 -'],
  ],
  ['totals', `${WIDE_CSV}kopā,162,223,236\nvidēji,54,74.3,78.7\n`, {}, [WIDE]],
  ['totals', `${WIDE_CSV}paras,44,58,60\n`, {}, [WIDE, `${WIDE}|paras 44 58 60`]],
  ['footer', 'Name,1st,2nd\nIda,Kiln,Loom\nJon,Loom,Kiln\nKai,Kiln,Loom\nYht,3,3\n', {}, [CHOICES]],
  ['margin', 'Who,Age,x,y\nIda,3,1,2\nJon,5,4,3\n', {}, [BLOCK]],
  ['margin', 'Who,x,y,Max km\nIda,1,2,3\nJon,4,3,5\n', {}, [BLOCK]],
  ['margin', '4,6,30\n5,3,45\n25,50,0\n', { layout: 'matrix' }, ['4 6|5 3']],
  [
    'labels',
    'Grupa,x,y\n1,5,2\n2,4,3\n4,1,1\n4,9,8\n5,2,7\n',
    { layout: 'matrix' },
    ['x y|1 5 2|2 4 3|4 9 8|5 2 7'],
  ],
  ['layout', 'Ida,Kiln,Loom,7\nJon,Loom,Kiln,3\nKai,Kiln,Loom,0\n', {}, [CHOICES]],
  ['header', 'ida,Saw,Mill\nJon,Loom,Kiln\n', { layout: 'choices' }, ['Loom Kiln|Jon 1 2']],
  [
    'choice_columns',
    'Who,Mon A,Mon B,Fri A,Fri B\nIda,w,x,y,z\nJon,x,w,z,y\n',
    { layout: 'choices', header: true },
    ['w x|Ida 1 2|Jon 2 1', 'y z|Ida 1 2|Jon 2 1'],
  ],
  ['rare_spelling', 'Name,1st,2nd\nIda,Kiln,Loom\nJon,Loom,Kiln\nKai,Kiln,Loom / Kiln\n', {}, [CHOICES]],
  [
    'rare_spelling',
    'Ida,Kiln,1\nIda,Loom,2\nJon,Klin,2\nJon,Loom,1\nKai,Kiln,1\nKai,Loom,2\n',
    {},
    [CHOICES, 'Kiln Loom Klin|Ida 1 2 -|Jon - 1 2|Kai 1 2 -'],
  ],
  ['same_ids_on_both_sides', ',IDA,JON\nIda,1,2\nJon,4,3\n', {}, ['IDA JON|Ida 1 2|Jon 4 3']],
  ['same_ids_on_both_sides', '9,2,3,4\n2,9,5,6\n3,5,9,7\n4,6,7,9\n', {}, ['9 2 3 4|2 9 5 6|3 5 9 7|4 6 7 9']],
  ['layout', 'Ida,7,Kiln,Loom\nJon,3,Loom,Kiln\nKai,3,Kiln,Loom\n', {}, [CHOICES]],
  ['layout', 'x,y,z\ny,z,x\nx,z,y\n', {}, ['x y z|1 2 3|3 1 2|1 3 2']],
  ['look_alike', 'ann,Paint,1\nbob,PAINT,2\n', {}, ['Paint|ann 1|bob 2']],
  ['repeated_label', ',x,y\nIda,9,9\nJon,4,3\nIda,1,2\n', {}, [BLOCK, 'x y|Ida 9 9|Jon 4 3']],
])('%s is asked about %j', async (about, text, options, meant) => {
  const error = await readWith([['data', text]], options).catch((thrown) => thrown);
  expect(error.questions?.[0].about, error.message).toBe(about);
  const sketches = (await readings([['data', text]], options)).flatMap(({ problem }) =>
    problem.rows ? sketch(problem) : [],
  );
  expect(sketches[0]).toBe(meant[0]);
  expect(sketches).toEqual(expect.arrayContaining(meant));
});

test.each([
  ['Fahrer,Tour,Gewinn\na,x,4\na,y,2\n', {}],
  ['élève,poste,note\na,x,14\na,y,12\n', {}],
  ['track,box,IoU\na,x,0.4\na,y,0.2\n', {}],
  ['Profit per job\n,x,y\nIda,1,2\nJon,4,3\n', {}],
  ['Score,x,y,z\nIda,1,2,7\nJon,4,3,5\n', {}],
  [',x,y\nIda,1,0\nJon,,1\n', {}],
  [',x,y\nIda,yes,maybe\n', { values: 'yes:2,maybe:1' }],
  ['Name,1st,2nd\nIda,x,y\n', { scores: [10, 4] }],
])('%j with %j is not minimised unasked', async (text, options) => {
  const error = await readWith([['data', text]], options).catch((thrown) => thrown);
  expect(error.questions?.map(({ about }) => about)).toEqual(['objective']);
  for (const objective of ['min', 'max'])
    expect((await readWith([['data', text]], { ...options, objective })).objective).toBe(objective);
  expect((await readWith([['data', text]], { ...options, type: 'max-weight' })).objective).toBe('max');
});

test('the questions of one file come at once', async () => {
  const text = 'Score,a,b,c,Seats\nfox,1.200,700,650,2\nowl,400,1.900,800,1\nTotal,1.600,2.600,1.450,3\n';
  const { questions } = await readWith([['data', text]]).catch((thrown) => thrown);
  expect(questions.map(({ about }) => about)).toEqual(['totals', 'decimal_mark', 'margin', 'objective']);
});

test.each([
  ['row,col,cost\na,x,1\n', 'blank=0', 'blank: The list of pairs has no empty value'],
  [',x,y\na,1,2\n', 'unlisted=0', 'unlisted: The file is read as a matrix'],
  ['Name,1st,2nd\nIda,x,y\n', 'layout=choices&decimal=comma', 'decimal: The file is read as ranked choices'],
  [',x,y\na,1,2\n', 'hidden=skip', 'hidden: The file is read as csv'],
  [',x,y\na,$1,2 €\n', '', 'Line 2, column 3 is "2 €", but another cell is "$1"'],
  [',x,y\na,0.9,80%\n', '', 'is "80%", but another cell is "0.9"'],
  [',x,y\na,O,ö\n', 'values=O:1,O:2', 'has two meanings'],
  ['Here it is:\n```json\n{"matrix": [[1]]}\n```\n', '', 'Markdown fence'],
  ['row,col,cost\na,x,1\na,x,2\n', 'unlisted=0', 'The pair at line 3 is listed before'],
])('%j with %j is refused', async (text, query, message) => {
  expect(await refusal(read(text, query))).toContain(message);
});

const tsplib = (type: string, body: string) =>
  `NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: ${type}\n${body}\nEOF\n`;
const NODES = 'NODE_COORD_SECTION\n1 0 0\n2 3 4.2\n3 30 0';

test.each([
  ['EUC_2D', NODES, [5, 30, 27]],
  ['CEIL_2D', NODES, [6, 30, 28]],
  ['MAN_2D', NODES, [7, 30, 31]],
  ['ATT', NODES, [2, 10, 9]],
  // One degree along the equator is 111.3 km, and 0.30 is half a degree.
  ['GEO', 'NODE_COORD_SECTION\n1 0 0\n2 0 1\n3 0 0.30', [112, 56, 56]],
  ['EXPLICIT', 'EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 5\n6', [4, 5, 6]],
  ['EXPLICIT', 'EDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 4 0 5 6 0', [4, 5, 6]],
])('TSPLIB distances of the type %s are as the format defines them', async (type, body, [a, b, c]) => {
  const text = tsplib(type, body);
  expect(sketch(await read(text, 'twoSides=true'))).toBe(`1 2 3|1 - ${a} ${b}|2 ${a} - ${c}|3 ${b} ${c} -`);
  expect(await refusal(read(text))).toContain('type=pairing');
  expect(await refusal(read(text.replace(/\n\S[^\n]*\nEOF/, ''), 'twoSides=true'))).toMatch(/cut off/);
});

const cell = (value: string | number, more = '') =>
  typeof value === 'number'
    ? `<table:table-cell office:value-type="float" office:value="${value}" ${more}><text:p>rounded</text:p></table:table-cell>`
    : `<table:table-cell office:value-type="string" ${more}><office:annotation><text:p>note</text:p></office:annotation><text:p>${value}</text:p></table:table-cell>`;
const row = (cells: string, more = '') =>
  `<table:table-row ${more}>${cells}<table:table-cell table:number-columns-repeated="16000"/></table:table-row>`;
const ods = (rows: string) =>
  zipSync({
    mimetype: strToU8('application/vnd.oasis.opendocument.spreadsheet'),
    'content.xml': strToU8(
      `<office:spreadsheet><table:table table:name="S">${rows}</table:table></office:spreadsheet>`,
    ),
  });

test('an ods has repeated, merged, grouped and hidden cells', async () => {
  const bytes = ods(
    `<table:table-header-rows>${row(cell('Who') + cell('R&amp;D<text:s/>1') + cell('y') + cell('z'))}</table:table-header-rows>` +
      row(cell('Ida') + cell(1.25, 'table:number-columns-repeated="2"') + cell(7)) +
      row(cell('Jon') + cell(5) + cell(6) + cell(2), 'table:visibility="collapse"') +
      row(
        `${cell('Kai') + cell(4, 'table:number-columns-spanned="2"')}<table:covered-table-cell/>${cell(3)}`,
      ) +
      row('', 'table:number-rows-repeated="1048000"'),
  );
  const [shown, all] = await readings([['data', bytes]]);
  expect(sketch(shown.problem)).toBe('R&D 1 y z|Ida 1.25 1.25 7|Kai 4 4 3');
  expect(shown.problem.notes.reading).toMatchObject({ format: 'ods', ignored: ['Jon'] });
  expect(all.problem.rows.ids).toEqual(['Ida', 'Jon', 'Kai']);
});

test('a workbook that the service wrote is read back', async () => {
  const rows = [
    ['Who', 'x', 'y'],
    ['Ida', 1, 2],
    ['Jon', 4, 3],
  ];
  expect(sketch(await read(await writeWorkbook(rows).toBuffer()))).toBe(BLOCK);
});

test.each([
  [row(cell(1), 'table:number-rows-repeated="999999999"'), 'too_large'],
  [row(cell(1, 'table:number-columns-repeated="999999999"')), 'too_large'],
  [row(`${cell(1)}<table:table-cell table:formula="of:=A1"/>`) + row(cell(2) + cell(3)), 'never calculated'],
  ['<table:table-row>', 'cannot be read'],
])('an ods that is too large or broken is refused (%#)', async (rows, message) => {
  expect(await refusal(read(ods(rows)))).toContain(message);
});

test('whatever a table holds, each choice leads to a problem or to another question', async () => {
  const cell = fc.constantFrom(
    '',
    '',
    '0',
    '1',
    '2',
    '7',
    '2.5',
    '1.200',
    'a',
    'b',
    'c',
    'Total',
    'cost',
    '1st',
    '2nd',
    'max',
  );
  const table = fc
    .integer({ min: 2, max: 4 })
    .chain((width) =>
      fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 2, maxLength: 5 }),
    );
  await fc.assert(
    fc.asyncProperty(
      table,
      async (cells) => void (await readings([['data', lines(cells)]], { format: 'csv' }, 8)),
    ),
    { numRuns: 150, seed: 1 },
  );
});

test("a list of one group's distances may pair each with itself", async () => {
  const text = 'from,to,km\nIda,Ida,0\nIda,Jon,3\nJon,Ida,3\nJon,Jon,0\n';
  const [{ problem, options }] = await readings([['data', text]]);
  expect(options).toEqual({ type: 'pairing', ignoreRows: [2, 5] });
  expect(problem.members.ids).toEqual(['Ida', 'Jon']);
});

test('any number of last rows may be left out', async () => {
  const text = `Name,1st,2nd\nIda,Kiln,Loom\n${[...'abcdefg'].map((name) => `${name},Loom,Kiln\n`).join('')}`;
  expect(sketch(await read(text, 'ignoreRows=a,b,c,d,e,f,g'))).toBe('Kiln Loom|Ida 1 2');
});
