import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { legendOf } from '../../src/formats/answer/legend.js';
import { answerToWorkbook } from '../../src/formats/answer/workbook.js';
import { solve } from '../../src/in-process.js';
import { available, scientificPython } from '../support/tools.js';
import { send } from './answering.js';
import { context, read, refusal } from './support.js';

const OPEN = `
import io, json, sys, openpyxl
book = openpyxl.load_workbook(io.BytesIO(sys.stdin.buffer.read()))
assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type in "fe"]
print(json.dumps({sheet.title: list(sheet.values) for sheet in book}))`;

async function opened(answer, legend?) {
  const input = await answerToWorkbook(answer, legend);
  return JSON.parse(execFileSync(scientificPython, ['-W', 'error', '-c', OPEN], { input, encoding: 'utf8' }));
}

describe.skipIf(!available('Python with openpyxl', scientificPython))('as openpyxl opens it', () => {
  test('a class with choices', async () => {
    const request = {
      rows: ['al', 'bo', 'cy', 'di'],
      cols: ['Art', 'Chess', 'Drama'],
      edges: [
        ['al', 'Art', 1],
        ['bo', 'Art', 1],
        ['cy', 'Art', 5],
        ['cy', 'Chess', 9],
      ],
      colLoad: { max: 2 },
      size: 'maximum',
    };
    const answer = solve(request);
    const places = {
      rowStart: Int32Array.of(0, 1, 1, 3),
      cols: Int32Array.of(0, 0, 1),
      values: Float64Array.of(1, 1, 2),
    };
    const legend = legendOf(
      { ...(await read(request)), notes: { headings: { row: 'Pupil', col: 'Club' }, places } },
      answer,
    );
    const book = await opened(answer, JSON.parse(JSON.stringify(legend)));
    expect(book).toEqual({
      Pairs: [
        ['Pupil', 'Club', 'value', 'choice'],
        ['al', 'Art', 1, 1],
        ['bo', 'Art', 1, null],
        ['cy', 'Chess', 9, 2],
      ],
      'By column': [
        ['Club', 'count', 'Pupil', null],
        ['Art', 2, 'al', 'bo'],
        ['Chess', 1, 'cy', null],
        ['Drama', 0, null, null],
      ],
      Unmatched: [
        ['without a pair', 'kind'],
        ['di', 'Pupil'],
        ['Drama', 'Club'],
      ],
      Places: expect.arrayContaining([['Got nothing', 1, 25, '█'.repeat(40)]]),
      Summary: expect.arrayContaining([
        ['Total', 11],
        ['Left out', '1 pupil is left out: di.'],
        ['Left out', '1 club is short of the max: Chess (1 of 2).'],
        ['Got choice 1', 1],
        ['Got choice 2', 1],
        ['Got none of their choices', 1],
      ]),
    });
  });

  test('places, changes, wishes, cutoffs and loads', async () => {
    const choices = 'Pupil,1st choice,2nd choice\nal,Art,Chess\nbo,Art,Drama\ncy,Art,Chess\n';
    const bookOf = async (files, options) => {
      const problem = await send({ data: choices, ...files }, options);
      const answer = solveAndCertify(problem, context.control);
      return opened(answer, JSON.parse(JSON.stringify(legendOf(problem, answer))));
    };
    const kept = await bookOf(
      { keep: 'al,Chess\nbo,Art\ndi,Art\n' },
      { whyNot: [['bo', 'Art']], draw: 'June' },
    );
    expect(kept.Places.slice(1).map((line) => line.slice(0, 3))).toEqual([
      ['Got choice 1', 1, 33.3],
      ['Got choice 2', 2, 66.7],
    ]);
    expect(kept.Changes).toEqual(
      expect.arrayContaining([
        ['bo', 'Art', 'dropped'],
        ['bo', 'Drama', 'added'],
        ['di', 'Art', 'dropped'],
      ]),
    );
    expect(kept['Why not'][1][3]).toMatch(/^bo cannot have Art/);
    expect(kept.Summary).toContainEqual(['Draw', 'June']);
    const stable = await bookOf({}, { type: 'stable', priority: [50, 70, 60], colObjective: 'max' });
    expect(stable['By column'].slice(0, 2)).toEqual([
      ['col', 'count', 'cutoff', 'Pupil'],
      ['Art', 1, 70, 'bo'],
    ]);
    const roomy = solveAndCertify(await send({ data: choices }, { colMax: 5 }), context.control);
    const withSizes = await send({ data: choices }, { rowDemand: [1.5, 2, 1], colMax: 5 });
    const sized = await opened(roomy, legendOf(withSizes, roomy));
    expect(sized['By column'].slice(1, 3).map((line) => line.slice(0, 6))).toEqual([
      ['Art', 3, 4.5, 0, 5, 'open'],
      ['Chess', 0, 0, 0, 5, 'closed'],
    ]);
  });

  test("users' text stays text", async () => {
    const ids = [
      '=1+1',
      '@x',
      '007',
      '#N/A',
      'constructor',
      '__proto__',
      '<b>&amp;',
      ' 東京😀 ',
      'a\nb',
      '_x0041_',
    ];
    const { Pairs } = await opened(solve({ edges: [...ids, 'bell\u0007'].map((id, col) => [id, col, 1]) }));
    // Excel shows the escape as the character. openpyxl leaves it.
    expect(Pairs.slice(1).map(([id]) => id)).toEqual([...ids, 'bell_x0007_']);
  });

  test('a pairing, and an infeasible problem', async () => {
    const pairing = {
      status: 'optimal',
      objective: 'min',
      size: 'maximum',
      total: 3,
      members: ['al', 'bo', 'cy'],
      pairs: [{ a: 0, b: 2, value: 3 }],
      unmatched: [1],
    };
    expect(await opened(pairing)).toMatchObject({
      Pairs: [
        ['a', 'b', 'value'],
        ['al', 'cy', 3],
      ],
      Unmatched: [expect.anything(), ['bo', 'member']],
    });
    const infeasible = solve({ matrix: [[null]], rows: ['al'] });
    expect(await opened(infeasible)).toEqual({
      Summary: expect.arrayContaining([['Verdict', infeasible.conflict.message]]),
    });
  });
});

test("more pairs than a sheet's rows are refused", async () => {
  const answer = { ...solve({ matrix: [[1]] }), pairs: Array(1_048_576) };
  expect(await refusal(answerToWorkbook(answer))).toContain(
    'too_large: The sheet "Pairs" would have 1048577 rows',
  );
});
