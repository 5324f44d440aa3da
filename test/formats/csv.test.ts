import fc from 'fast-check';
import iconv from 'iconv-lite';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { MatchproofError } from '../../src/model/errors.js';
import { readings } from './choosing.js';
import {
  context,
  gridOf,
  limited,
  lines,
  multipart,
  read,
  readProblem,
  refusal,
  tableOf,
  upload,
} from './support.js';

const table = async (body: unknown, query = '') =>
  tableOf(await read(body, query, { contentType: 'text/csv' }));

const grid = [
  [1234.5, -3.25, null, 2],
  [0.125, 8, 9.5, 11],
  [5.5, 6, 1, 40],
];
const rows = ['Ann Lee', 'Zoë', 'Bob'];
const cols = ['Paint', 'Sweep', 'Cook', 'Wash up'];
const labelledRows = grid.map((cells, row) => [rows[row], ...cells]);
const edges = grid.flatMap((cells, row) => cells.map((value, col) => [rows[row], cols[col], value]));

const CLEAN = {
  'a bare matrix': [lines(grid), { grid }],
  'a matrix with a header': [lines([cols, ...grid]), { cols, grid }],
  'a matrix with row labels': [lines(labelledRows), { rows, grid }],
  'a matrix with an empty corner': [lines([['', ...cols], ...labelledRows]), { rows, cols, grid }],
  'a matrix with a named corner': [lines([['Worker', ...cols], ...labelledRows]), { rows, cols, grid }],
  'a bare edge list': [lines(edges), { rows, cols, grid }],
  'an edge list with a header': [lines([['who', 'what', 'hours'], ...edges]), { rows, cols, grid }],
} as const;

const semicolons = (text: string) => text.replaceAll(',', ';').replaceAll('.', ',');
const padding = (text: string) => ','.repeat(text.split('\n')[0].split(',').length - 1);

const SAVED_AS: Record<string, (text: string) => string | Buffer> = {
  'as it is': (text) => text,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'in UTF-16 with tabs': (text) => iconv.encode(text.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'with CR CR LF': (text) => text.replaceAll('\n', '\r\r\n'),
  'with mixed line ends and none at the end': (text) => text.replace('\n', '\r\n').trimEnd(),
  'with semicolons and decimal commas': semicolons,
  'with points between thousands': (text) => semicolons(text).replace('1234', '1.234'),
  'with no-break spaces between thousands': (text) => semicolons(text).replace('1234', '1\u00a0234'),
  'with commas between thousands': (text) => text.replace('1234.5', '"1,234.5"'),
  'with quoted decimal commas': (text) => text.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
  'with every cell quoted': (text) => text.replace(/[^,\n]+/g, '"$&"'),
  'with spaces before quoted cells': (text) => text.replace(/,([^,\n]*)/g, ', "$1"'),
  'with a typographic minus and wide digits': (text) => text.replace('-3', '−３'),
  'with a sep= line': (text) => `sep=|\n${text.replaceAll(',', '|')}`,
  'with a title': (text) => `Costs for March\n${text}`,
  'with a padded title and an empty row': (text) => `Costs${padding(text)}\n${padding(text)}\n${text}`,
  'with comments': (text) => `# made by a script\n${text}# the end\n`,
  'with empty lines': (text) => `\n${text.replace('\n', '\n\n  \n')}\n\n`,
  'with rows of separators below': (text) => text + `${padding(text)}\n`.repeat(2),
  'with a trailing separator': (text) => text.replaceAll('\n', ',\n'),
};

describe.each(Object.entries(CLEAN))('%s', (_, [text, expected]) => {
  test.each(Object.entries(SAVED_AS))('is read %s', async (_, save) => {
    expect(tableOf(await read(save(text)))).toEqual(expected);
  });

  test.each(['about 7', '#DIV/0!', '0x10', '12 kg', '1.2.3'])(
    'is refused with %s in place of any one number',
    async (junk) => {
      for (const { index, 0: number } of text.matchAll(/-?[\d.]+/g)) {
        const spoilt = text.slice(0, index) + junk + text.slice(index + number.length);
        expect(await refusal(read(spoilt)), spoilt).toContain(junk);
      }
    },
  );
});

/** The file, the parameters that its error names, and what each of them gives. */
const AMBIGUOUS: [string, Record<string, object>][] = [
  [
    ',\n4,5\n',
    {
      'rows=1': { grid: [[4, 5]] },
      'rows=2': {
        grid: [
          [null, null],
          [4, 5],
        ],
      },
    },
  ],
  [
    '7,8,1\n-1,8,2\n5,8,3\n6,8,4\n',
    { 'layout=edges': { rows: ['7', '-1', '5', '6'], cols: ['8'], grid: [[1], [2], [3], [4]] } },
  ],
  [
    '7,8,1\n9,8,2\n',
    {
      'layout=matrix': {
        grid: [
          [7, 8, 1],
          [9, 8, 2],
        ],
      },
      'layout=edges': { rows: ['7', '9'], cols: ['8'], grid: [[1], [2]] },
    },
  ],
  [
    'ann,007,1\nbob,8,2\n',
    {
      'layout=edges': {
        rows: ['ann', 'bob'],
        cols: ['007', '8'],
        grid: [
          [1, null],
          [null, 2],
        ],
      },
    },
  ],
  [
    ',0,1\n0,4,5\n1,6,7\n',
    {
      'header=true&index=true': {
        rows: ['0', '1'],
        cols: ['0', '1'],
        grid: [
          [4, 5],
          [6, 7],
        ],
      },
      'header=false&index=false': {
        grid: [
          [null, 0, 1],
          [0, 4, 5],
          [1, 6, 7],
        ],
      },
    },
  ],
  [
    '0,1\n4,5\n6,7\n',
    {
      'header=true': {
        cols: ['0', '1'],
        grid: [
          [4, 5],
          [6, 7],
        ],
      },
      'header=false': {
        grid: [
          [0, 1],
          [4, 5],
          [6, 7],
        ],
      },
    },
  ],
  ['0,4\n1,5\n2,6\n', { 'index=true': { rows: ['0', '1', '2'], grid: [[4], [5], [6]] } }],
  [
    'staff,paint\n205,4\n101,5\n',
    {
      'index=true': { rows: ['205', '101'], cols: ['paint'], grid: [[4], [5]] },
      'index=false': {
        cols: ['staff', 'paint'],
        grid: [
          [205, 4],
          [101, 5],
        ],
      },
    },
  ],
  [
    'Site,2023,2024,2025\nNorth,4,5,6\n',
    { 'header=true': { rows: ['North'], cols: ['2023', '2024', '2025'], grid: [[4, 5, 6]] } },
  ],
  ['a,x,delay\na,y,2\n', { 'header=true': { rows: ['a'], cols: ['y'], grid: [[2]] } }],
  [
    '"1,234",5\n6,7\n',
    {
      'decimal=point': {
        grid: [
          [1234, 5],
          [6, 7],
        ],
      },
      'decimal=comma': {
        grid: [
          [1.234, 5],
          [6, 7],
        ],
      },
    },
  ],
  [
    '1.234;5\n6;7\n',
    {
      'decimal=point': {
        grid: [
          [1.234, 5],
          [6, 7],
        ],
      },
      'decimal=comma': {
        grid: [
          [1234, 5],
          [6, 7],
        ],
      },
    },
  ],
  [
    '4,5\n,\n6,7\n',
    {
      'rows=2': {
        grid: [
          [4, 5],
          [6, 7],
        ],
      },
      'rows=3': {
        grid: [
          [4, 5],
          [null, null],
          [6, 7],
        ],
      },
    },
  ],
  [
    ',4,5\n,6,7\n',
    {
      'cols=2': {
        grid: [
          [4, 5],
          [6, 7],
        ],
      },
      'cols=3': {
        grid: [
          [null, 4, 5],
          [null, 6, 7],
        ],
      },
    },
  ],
  [
    'Ann,\nBob,4\n',
    {
      'skipRows=1': { rows: ['Bob'], grid: [[4]] },
      'skipRows=0': { rows: ['Ann', 'Bob'], grid: [[null], [4]] },
    },
  ],
  [
    ',x,Total\na,1,1\nb,2,2\nTotal,3,3\n',
    { 'totals=drop': { rows: ['a', 'b'], cols: ['x'], grid: [[1], [2]] } },
  ],
  [',x\na,1\nSum,2\n', { 'totals=keep': { rows: ['a', 'Sum'], cols: ['x'], grid: [[1], [2]] } }],
  [
    'ann,Paint,1\nbob,PAINT,2\n',
    {
      'ids=exact': {
        rows: ['ann', 'bob'],
        cols: ['Paint', 'PAINT'],
        grid: [
          [1, null],
          [null, 2],
        ],
      },
    },
  ],
  [
    'Zoe\u0308,x,1\nZoë,y,2\n',
    {
      'ids=exact': {
        rows: ['Zoe\u0308', 'Zoë'],
        cols: ['x', 'y'],
        grid: [
          [1, null],
          [null, 2],
        ],
      },
    },
  ],
  [
    'cost,worker,task\n1,a,x\n2,a,y\n',
    { 'columns=worker,task,cost': { rows: ['a'], cols: ['x', 'y'], grid: [[1, 2]] } },
  ],
];

test.each(AMBIGUOUS)('%j is not guessed at, and the error names what settles it', async (text, readings) => {
  const message = await refusal(read(text));
  expect(message).toContain('ambiguous_input');
  for (const [query, expected] of Object.entries(readings)) {
    expect(message).toContain(query);
    expect(await table(text, query)).toEqual(expected);
  }
});

test.each([
  [
    '1,2\n3,4\n',
    '',
    {
      grid: [
        [1, 2],
        [3, 4],
      ],
    },
  ],
  [
    '0,1\n1,0\n',
    'objective=min',
    {
      grid: [
        [0, 1],
        [1, 0],
      ],
    },
  ],
  [
    '3,4,5\n0.5,1,2\n',
    '',
    {
      grid: [
        [3, 4, 5],
        [0.5, 1, 2],
      ],
    },
  ],
  ['5\n', '', { grid: [[5]] }],
  [
    'T1,T2\n4,5\n6,7\n',
    '',
    {
      cols: ['T1', 'T2'],
      grid: [
        [4, 5],
        [6, 7],
      ],
    },
  ],
  ['who,T1,T2\nann,4,5\n', '', { rows: ['ann'], cols: ['T1', 'T2'], grid: [[4, 5]] }],
  ['row,col,value\n7,8,1\n', '', { rows: ['7'], cols: ['8'], grid: [[1]] }],
  ['note,weight,target,source\nok,1,x,a\n', '', { rows: ['a'], cols: ['x'], grid: [[1]] }],
  ['aB3,x,1\nAb3,x,2\n', '', { rows: ['aB3', 'Ab3'], cols: ['x'], grid: [[1], [2]] }],
  [
    '"","V1","V2"\n"1",4,NA\n"2",Inf,7\n',
    'nan=forbid',
    {
      rows: ['1', '2'],
      cols: ['V1', 'V2'],
      grid: [
        [4, null],
        [null, 7],
      ],
    },
  ],
  [
    '"V1" "V 2"\n"1" 4 5\n"2" 6 7\n',
    '',
    {
      rows: ['1', '2'],
      cols: ['V1', 'V 2'],
      grid: [
        [4, 5],
        [6, 7],
      ],
    },
  ],
  [
    '  4   5\n 16 -17\n',
    '',
    {
      grid: [
        [4, 5],
        [16, -17],
      ],
    },
  ],
  [
    '4,\n,7\n',
    'blank=0',
    {
      grid: [
        [4, 0],
        [0, 7],
      ],
    },
  ],
  [
    '4,5,\n6,7,\n,,\n',
    'rows=3&cols=3',
    {
      grid: [
        [4, 5, null],
        [6, 7, null],
        [null, null, null],
      ],
    },
  ],
  [
    ',x,y\nann,,\nNA,1,\n',
    '',
    {
      rows: ['ann', 'NA'],
      cols: ['x', 'y'],
      grid: [
        [null, null],
        [1, null],
      ],
    },
  ],
  [
    'ann,1.5,2,\nbob,NA,NA,NA\n',
    'nan=forbid',
    {
      rows: ['ann', 'bob'],
      grid: [
        [1.5, 2, null],
        [null, null, null],
      ],
    },
  ],
  ['Report,Q1\nRows,1\n,x,y,z\na,1,2,3\n', '', { rows: ['a'], cols: ['x', 'y', 'z'], grid: [[1, 2, 3]] }],
  [
    '1.234;5\n6;7,5\n',
    '',
    {
      grid: [
        [1234, 5],
        [6, 7.5],
      ],
    },
  ],
])('%j with %j has one reading', async (text, query, expected) => {
  expect(await table(text, query)).toEqual(expected);
});

test.each([
  ['4,5\n6\n7,8\n', 'Line 2 has 1 cell'],
  ['4,5\n6,7,8\n9,1\n', 'Line 2 has 3 cells'],
  ['ann,4\nbob,1.5,2,3\ncy,4,5,6\n', 'Line 1 has 2 cells'],
  [',"x\ny"\na,1\nb,oops\n', 'Line 4, column 2 is "oops"'],
  ['4,5\n6,nan\n', 'Line 2, column 2 is "nan", which is no value. Such a pair is not allowed (nan=forbid)'],
  ['4,5\n6,-inf\n', 'would beat every total'],
  ['4.5;5\n6;7,5\n', 'Line 2, column 2 is "7,5", but must be a plain number with a decimal point'],
  ['4,5\n"6,7\n8,9\n', 'Line 2 has a quoted cell that does not end'],
  [',x\na,1\na,2\n', 'The row "a" stands at line 2, column 1 and again at line 3, column 1'],
  ['a,x,1\nb,y,2\n\na,x,3\n', 'listed twice: at line 1 and at line 4'],
  ['a,x,1\n,y,2\n', 'Line 2, column 1 is empty'],
  ['row,col,value\n', 'only a header'],
  [',,\n', 'has no rows'],
  [' 1.5 2.5\n3.5  5.5\n6.5 7.5 \n', 'some seem to be empty'],
])('%j is refused by place', async (text, message) => {
  expect(await refusal(table(text))).toContain(message);
});

test.each([
  '1,2\n3,4\n',
  '1.5,2.5\n3.5,4.5\n',
  '1,2,3\n4,5,6\n',
  '1.5,2,3\n4.5,5,6\n7.5,8,9\n',
  ',A,B\nann,1,2\n',
  'A,B\n1.5,2\n3,4\n',
])('one word in place of a number never turns %j into another kind of table', async (text) => {
  for (const { index, 0: number } of text.matchAll(/[\d.]+/g)) {
    const spoilt = `${text.slice(0, index)}oops${text.slice(index + number.length)}`;
    expect(await read(spoilt).then(tableOf, (error) => error.code), spoilt).toMatch(
      /^(invalid|ambiguous)_input$/,
    );
  }
});

test.each([
  ['windows-1252', 'Zoë Müller'],
  ['windows-1250', 'Michał Wróbel'],
  ['windows-1254', 'Çağla Işık'],
  ['windows-1251', 'Иванов'],
  ['shift_jis', '山田たろう'],
  ['macintosh', 'Zoë Müller'],
  ['utf-16le', 'Zoë'],
  ['utf-16be', 'Zoë'],
])('text in %s is read only if that is named, and the question offers it', async (encoding, name) => {
  const bytes = iconv.encode(`${name},x,1\n`, encoding);
  expect(await refusal(read(bytes))).toMatch(/^ambiguous_input/);
  expect((await readings([['data', bytes]])).map(({ problem }) => problem.rows.ids[0])).toContain(name);
  expect((await read(bytes, `encoding=${encoding}`)).rows.ids).toEqual([name]);
  expect((await read(bytes, '', { contentType: `text/csv; charset=${encoding}` })).rows.ids).toEqual([name]);
  expect(await refusal(read(bytes, 'encoding=base64'))).toContain('unsupported_format');
});

test('quoted line breaks and characters of several bytes survive the cuts between blocks', async () => {
  const ids = Array.from({ length: 9000 }, (_, k) => `😀é, "${k}"\n${'x'.repeat(1 + (k % 13))}`);
  const text = Papa.unparse(
    ids.map((id, k) => [id, 'only', k]),
    { newline: '\r\n' },
  );
  for (const bytes of [Buffer.from(text), iconv.encode(text, 'utf-16le', { addBOM: true })]) {
    expect(await table(bytes)).toEqual({ rows: ids, cols: ['only'], grid: ids.map((_, k) => [k]) });
  }
  expect(await refusal(table(`${text}\r\nlast,only,oops`))).toContain('Line 18001, column 3');
});

test('a file declared as tab-separated is never split at commas', async () => {
  expect(gridOf(await read('1,5\n2,25\n', '', { contentType: 'text/tab-separated-values' }))).toEqual([
    [1.5],
    [2.25],
  ]);
});

test('options can add rows that an edge list does not mention', async () => {
  const body = await multipart([
    ['data', 'b,x,1\n'],
    ['options', { rows: ['a', 'b'] }],
  ]);
  expect(gridOf(await readProblem(body, context))).toEqual([[null], [1]]);
});

test('the limits hold', async () => {
  for (const [text, limits] of [
    [lines(grid), { cells: 11 }],
    [lines(grid), { vertices: 3 }],
    [lines(edges), { edges: 11 }],
  ] as const) {
    expect(await refusal(readProblem(upload(text), limited(limits)))).toContain('too_large');
  }
});

test('any table of odd cells is read or clearly refused, with a value for every cell of its shape', () => {
  const cell = fc.constantFrom(
    '',
    '',
    '0',
    '1',
    '2',
    '2.5',
    '"1,5"',
    'a',
    'b',
    'NA',
    'Total',
    'cost',
    'row',
    '"',
    ' ',
    '# ',
    ';',
  );
  const text = fc
    .integer({ min: 1, max: 5 })
    .chain((width) => fc.array(fc.array(cell, { minLength: width - 1, maxLength: width }), { maxLength: 5 }))
    .map(lines);
  const query = fc.subarray(
    [
      'header=true',
      'index=true',
      'layout=edges',
      'totals=drop',
      'nan=forbid',
      'rows=3',
      'cols=2',
      'skipRows=1',
      'layout=choices',
      'ignore=1',
      'ignoreRows=a',
      'id=2',
      'range=B2:C4',
      'values=a:3,b:forbid',
      'repeats=load',
      'rowMaxFrom=2',
      'colMaxFrom=b',
      'unlisted=7',
    ],
    { maxLength: 3 },
  );
  const allocate = (rowCount: number, colCount: number) => ({
    kind: 'dense' as const,
    cells: new Float64Array(rowCount * colCount).fill(-1),
  });
  return fc.assert(
    fc.asyncProperty(text, query, async (body, parameters) => {
      const outcome = await readProblem(upload(body, `format=csv&${parameters.join('&')}`), {
        ...context,
        allocate,
      }).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(MatchproofError);
      else expect(gridOf(outcome).flat()).not.toContain(-1);
    }),
    { numRuns: 5000 },
  );
});
