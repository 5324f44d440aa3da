import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { answerToCsv } from '../../src/formats/index.js';
import { problemFromObject } from '../../src/formats/schema.js';
import { context } from './support.js';

const csvOf = (request: object) =>
  answerToCsv(solveAndCertify(problemFromObject(request, { ...context, asStated: true }), context.control));

test('pairs go by id where there are ids, and negative values stay numbers', () => {
  expect(
    csvOf({
      matrix: [
        [5, -1.5],
        [2, 9],
      ],
      rows: ['Lee, "Ann"', 'bob'],
    }),
  ).toBe('row,col,value\r\n"Lee, ""Ann""",1,-1.5\r\nbob,0,2\r\n');
});

test('text outside ASCII comes with the mark that Excel needs', () => {
  expect(csvOf({ edges: [['Zoë', '東京', 1]] })).toBe('\ufeffrow,col,value\r\nZoë,東京,1\r\n');
});

test('an infeasible problem says so, and why', () => {
  expect(csvOf({ matrix: [[null]], rows: ['ann'] })).toMatch(/^status,message\r\ninfeasible,.*ann/);
});

test('no id can start a formula, whichever separator the spreadsheet expects', () => {
  const id = fc.string({ unit: fc.constantFrom(...'=+-@＝a ,;"\t\r\n'), minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(id, id, (row, col) => {
      const text = csvOf({ edges: [[row, col, 1]] });
      const parse = (delimiter: string) => Papa.parse<string[]>(text, { delimiter, newline: '\r\n' }).data;
      for (const cell of [',', ';', '\t'].flatMap(parse).flat()) expect(cell).not.toMatch(/^\s*[=+\-@＝]/);
      expect(parse(',')[1].map((cell) => cell.replaceAll("'", ''))).toEqual([row, col, '1']);
    }),
    { numRuns: 1000 },
  );
});

test('those with no pair have a line, and an answer that may not be the best says so', () => {
  const answer = {
    status: 'feasible',
    rows: ['al', 'bo', 'cy'],
    pairs: [
      { row: 0, col: 1, value: 4, count: 2 },
      { row: 2, col: 0, value: 5, count: 1 },
    ],
    alternates: [
      { row: 0, col: 0, value: 6, atLeast: 2 },
      { row: 1, col: 1, value: 9, atLeast: 3 },
    ],
    unmatchedRows: [1],
    unmatchedCols: [2],
  };
  expect(answerToCsv(answer).split('\r\n')).toEqual([
    'row,col,value,count,alternate1,value1,atLeast1,status',
    'al,1,4,2,0,6,2,feasible',
    'bo,,,,1,9,3,feasible',
    'cy,0,5,1,,,,feasible',
    ',2,,,,,,feasible',
    '',
  ]);
});

test('a pairing has its own header, and a line for each single member', () => {
  const answer = {
    status: 'optimal',
    members: ['al', 'bo', 'cy'],
    pairs: [{ a: 0, b: 2, value: 3 }],
    unmatched: [1],
  };
  expect(answerToCsv(answer)).toBe('a,b,value\r\nal,cy,3\r\nbo,,\r\n');
  expect(answerToCsv(answer, { unmatched: false })).toBe('a,b,value\r\nal,cy,3\r\n');
});
