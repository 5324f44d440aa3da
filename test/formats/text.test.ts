import { expect, test } from 'vitest';
import { read, refusal, tableOf } from './support.js';

const mtx = (kind: string, body: string) =>
  `%%MatrixMarket matrix ${kind}\n% a comment\n${body.replaceAll('|', '\n')}`;
const asn = (body: string) => `c a comment\n${body.replaceAll('|', '\r\n')}`;

test.each([
  [
    mtx('coordinate real general', '2 3 2|2 3 .5||1 1 0'),
    {
      grid: [
        [0, null, null],
        [null, null, 0.5],
      ],
    },
  ],
  [
    mtx('Coordinate Pattern Symmetric', '2 2 2|1 1|2 1'),
    {
      grid: [
        [1, 1],
        [1, null],
      ],
    },
  ],
  [
    mtx('coordinate integer skew-symmetric', '2 2 1|2 1 3'),
    {
      grid: [
        [null, -3],
        [3, null],
      ],
    },
  ],
  [
    mtx('array real general', '2 2|1|2|inf|4'),
    {
      grid: [
        [1, null],
        [2, 4],
      ],
    },
  ],
  [
    mtx('array real symmetric', '2 2|1|2|3'),
    {
      grid: [
        [1, 2],
        [2, 3],
      ],
    },
  ],
  [
    mtx('array real skew-symmetric', '3 3|1|2|3'),
    {
      grid: [
        [0, -1, -2],
        [1, 0, -3],
        [2, 3, 0],
      ],
    },
  ],
  [
    asn('p asn 5 2|n 4|n 2|a 4 1 7|c more|a 2 5 -1.5'),
    {
      rows: ['2', '4'],
      cols: ['1', '3', '5'],
      grid: [
        [null, null, -1.5],
        [7, null, null],
      ],
    },
  ],
  [
    ' 2\n 5 6 7\n 8\n',
    {
      grid: [
        [5, 6],
        [7, 8],
      ],
    },
  ],
  [
    '2\n1 2 7\n2 1 8\n',
    {
      grid: [
        [null, 7],
        [8, null],
      ],
    },
  ],
])('%j is read', async (text, expected) => {
  expect(tableOf(await read(text))).toEqual(expected);
});

test.each([
  [mtx('coordinate complex general', '1 1 1|1 1 1 1'), 'unsupported_format'],
  [mtx('coordinate real general', '2 2 2|1 1 1'), 'has 1 entries, but its size line announces 2'],
  [mtx('coordinate real general', '2 2 1|1 1 1|2 2 1'), 'Line 5 is past the 1 entries'],
  [
    mtx('coordinate real general', '2 2 1|0 1 1'),
    'Line 4, word 1 is "0", but must be a whole number from 1 to 2',
  ],
  [mtx('coordinate real general', '2 2 1|1 1'), 'must have the form "ROW COLUMN VALUE"'],
  [mtx('coordinate real general', '2 2 1|1 1 nan'), 'nan=forbid'],
  [mtx('coordinate real symmetric', '2 2 2|1 2 1|2 1 1'), 'listed twice: at line 4 and at line 5'],
  [mtx('coordinate real symmetric', '2 3 0'), 'a symmetric matrix is square'],
  [mtx('coordinate real general', '1000000000 1000000000 0'), 'too_large'],
  [mtx('array real general', '10000 10000|1'), 'too short'],
  [asn('p min 2 1|a 1 2 0 1 1'), 'unsupported_format'],
  [asn('p asn 2 1|n 1|a 2 1 5'), 'Line 4 has an arc from node 2 to node 1'],
  [asn('p asn 2 2|n 1|a 1 2 5'), 'announces 2'],
  [asn('p asn 3 1|n 1|a 1 2 5|n 3'), 'Line 5 starts with "n"'],
  [asn('p asn 1000000000 0'), 'too_large'],
  ['3\n5 6 7 8\n', 'with 9 values does, but 4 follow'],
  ['2\n5 6\n7 x\n', 'Line 3, word 2 is "x"'],
])('%j is refused', async (text, message) => {
  expect(await refusal(read(text))).toContain(message);
});

test('an OR-Library file that fits both kinds is not guessed at', async () => {
  const text = '3\n1 2 7\n2 3 8\n3 1 9\n';
  expect(await refusal(read(text))).toMatch(/ambiguous_input.*layout=matrix.*layout=edges/);
  expect(tableOf(await read(text, 'layout=matrix')).grid[0]).toEqual([1, 2, 7]);
  expect(tableOf(await read(text, 'layout=edges')).grid[0]).toEqual([null, 7, null]);
});

test('one number on each line could be OR-Library or a single column', async () => {
  const text = '2\n5\n6\n7\n9\n';
  expect(await refusal(read(text))).toMatch(/ambiguous_input.*format=orlib.*format=csv/);
  expect(tableOf(await read(text, 'format=orlib')).grid).toEqual([
    [5, 6],
    [7, 9],
  ]);
  expect(tableOf(await read(text, 'format=csv')).grid).toEqual([[2], [5], [6], [7], [9]]);
});
