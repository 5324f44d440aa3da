import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readVerification } from '../../src/formats/index.js';
import { readParts } from '../../src/formats/upload/multipart.js';
import { context, gridOf, limited, multipart, npy, read, readProblem, refusal, upload } from './support.js';

const matrix = [
  [1, 2],
  [3, 4],
];
const json = JSON.stringify({ matrix });
const csv = '1,2\n3,4\n';
const array = npy('<f8', [2, 2], Float64Array.of(1, 2, 3, 4));
const FORM = { contentType: 'application/x-www-form-urlencoded' };

describe('the format', () => {
  test.each([
    undefined,
    FORM.contentType,
    'application/octet-stream',
    'text/plain; charset=utf-8',
    'application/vnd.ms-excel',
  ])('comes from the content under the content type %s', async (contentType) => {
    const bodies = [
      json,
      `\n ${json}`,
      csv,
      array,
      '2\n1 2 3\n4\n',
      '%%MatrixMarket matrix array real general\n2 2\n1\n3\n2\n4\n',
    ];
    for (const body of [...bodies, ...bodies.map((plain) => gzipSync(plain))]) {
      expect(gridOf(await read(body, '', { contentType }))).toEqual(matrix);
    }
  });

  test('can be named, above the content type', async () => {
    expect(gridOf(await read(csv, 'format=csv', { contentType: 'application/json' }))).toEqual(matrix);
    expect(await refusal(read(csv, '', { contentType: 'application/json' }))).toContain('invalid_input');
  });

  test('is refused by name where it is known to be another', async () => {
    expect(await refusal(read(json, '', { contentType: 'application/xml' }))).toContain('unsupported_format');
    expect(await refusal(read(Buffer.from('d0cf11e0a1b11ae1', 'hex')))).toContain(
      'unsupported_format: The file is an .xls workbook',
    );
    expect(await refusal(read(Buffer.from('89504e470d0a1a0a0000000d', 'hex')))).toContain(
      'unsupported_format',
    );
  });

  test('of a file that lost its line breaks to curl -d is not guessed', async () => {
    expect(await refusal(read('1,23,4', '', FORM))).toMatch(/ambiguous_input.*--data-binary.*format=csv/);
    expect(gridOf(await read('1,23', 'format=csv', FORM))).toEqual([[1, 23]]);
  });
});

describe('the query string', () => {
  test('gives scalar fields to a file and to JSON alike', async () => {
    const query =
      'objective=max&size=1&limit=-1e+2&rowPenalty=.5&colLoad=1&algorithm=hungarian&trace=True&timeLimitMs=50';
    for (const body of [csv, json]) {
      const problem = await read(body, query);
      expect(problem).toMatchObject({
        objective: 'max',
        size: 1,
        limit: -100,
        algorithm: 'hungarian',
        trace: true,
        timeLimitMs: 50,
      });
      expect([...problem.rows.penalty, ...problem.cols.minLoad]).toEqual([0.5, 0.5, 1, 1]);
    }
  });

  test('may repeat a field of the body, but not contradict it', async () => {
    expect((await read({ matrix, size: 1 }, 'size=1')).size).toBe(1);
    expect(await refusal(read({ matrix, size: 1 }, 'size=2'))).toContain('size: It is given twice');
  });

  test.each([
    ['objectve=max', 'unknown parameter "objectve". Did you mean "objective"?'],
    ['__proto__=1', 'unknown parameter'],
    ['limit=', 'limit is the string ""'],
    ['limit=0x10', 'limit is the string "0x10"'],
    ['blank=1e999', 'blank is infinite'],
    ['header=yes', 'must be true or false'],
    ['header=true', 'is read as json, on which this has no effect'],
  ])('%s is refused', async (query, message) => {
    expect(await refusal(read(json, query))).toContain(message);
  });

  test('may not give a parameter twice', async () => {
    expect(await refusal(read(json, '', { query: { size: ['1', '2'] } }))).toContain('given twice');
  });
});

describe('gzip', () => {
  test('is read in several members, and inside a content encoding', async () => {
    expect(gridOf(await read(Buffer.concat([gzipSync('1,2\n3'), gzipSync(',4')])))).toEqual(matrix);
    expect(gridOf(await read(gzipSync(gzipSync(csv)), '', { contentEncoding: 'GZIP' }))).toEqual(matrix);
  });

  test('that is cut off, mislabelled or another encoding is refused', async () => {
    expect(await refusal(read(gzipSync(json).subarray(0, 20)))).toContain(
      'invalid_input: The gzip data is damaged or cut off',
    );
    expect(await refusal(read(json, '', { contentEncoding: 'gzip' }))).toContain('invalid_input');
    expect(await refusal(read(json, '', { contentEncoding: 'br' }))).toContain('unsupported_format');
  });

  test('is held to the limit after unpacking, whatever its trailer says, without taking that memory', async () => {
    const bomb = gzipSync(Buffer.alloc(20e6, ' '));
    const liar = Buffer.concat([bomb.subarray(0, -4), Buffer.of(9, 0, 0, 0)]);
    const control = { ...context.control, reserve: () => expect.unreachable() };
    for (const body of [upload(bomb), upload(liar), await multipart([['data', bomb]])]) {
      expect(await refusal(readProblem(body, { ...limited({ bodyBytes: 5e6 }), control }))).toContain(
        'too_large',
      );
    }
  });
});

describe('multipart', () => {
  const readForm = async (parts: [string, unknown][], query = '') =>
    readProblem(await multipart(parts, query), context);

  test('takes the file from data, and any field or file parameter from options', async () => {
    const options = JSON.stringify({ rows: ['a', 'é'], locked: [['é', 0]], nan: 'forbid' });
    const problem = await readForm(
      [
        ['options', options],
        ['data', gzipSync(array)],
      ],
      'objective=max',
    );
    expect([gridOf(problem), problem.rows.ids, [...problem.locked.rows], problem.objective]).toEqual([
      matrix,
      ['a', 'é'],
      [1],
      'max',
    ]);
  });

  test('does not copy a file', async () => {
    const { bytes, contentType } = await multipart([
      ['data', Buffer.alloc(1e6, '\r\n-')],
      ['options', '{}'],
    ]);
    const [[, { bytes: data }]] = await readParts(Buffer.from(bytes.buffer), contentType);
    expect([data.buffer === bytes.buffer, data.length]).toEqual([true, 1e6]);
  });

  test.each([
    [[['options', '{}']], 'no part named "data"'],
    [
      [
        ['data', csv],
        ['option', '{}'],
      ],
      'unknown part "option". Did you mean "options"?',
    ],
    [
      [
        ['data', csv],
        ['answer', '{}'],
      ],
      'unknown part "answer"',
    ],
    [
      [
        ['data', csv],
        ['data', csv],
      ],
      'given twice',
    ],
    [[['data', '']], 'The part "data" is empty'],
    [
      [
        ['data', csv],
        ['options', '{size: 1}'],
      ],
      'The part "options" cannot be read as JSON at line 1, column 2',
    ],
    [
      [
        ['data', csv],
        ['options', json],
      ],
      'the values come from the part "data"',
    ],
    [
      [
        ['data', csv],
        ['options', '{"rows": 3}'],
      ],
      '"rows" gives 3 rows',
    ],
    [
      [
        ['data', 'A,B\n1.5,2\n'],
        ['options', '{"cols": ["B", "A"]}'],
      ],
      'other ids than the file',
    ],
    [Array(70).fill(['data', '1']), 'too many parts'],
  ])('with the wrong parts is refused (%#)', async (parts, message) => {
    expect(await refusal(readForm(parts))).toContain(message);
  });

  test('that is cut off anywhere, or has the wrong boundary, is refused', async () => {
    const whole = await multipart([
      ['data', array],
      ['options', '{"size": 1}'],
    ]);
    for (let length = 0; length < whole.bytes.length - 4; length++) {
      expect(
        await refusal(readProblem({ ...whole, bytes: whole.bytes.subarray(0, length) }, context)),
      ).toContain('invalid_input');
    }
    for (const contentType of ['multipart/form-data', 'multipart/form-data; boundary=other']) {
      expect(await refusal(readProblem({ ...whole, contentType }, context))).toContain('boundary');
    }
  });
});

describe('a request to verify', () => {
  const answer = { status: 'optimal', total: 5 };

  test('is a problem and an answer, as JSON or as parts', async () => {
    for (const body of [
      upload({ answer, problem: { matrix } }),
      await multipart([
        ['data', csv],
        ['answer', answer],
      ]),
    ]) {
      const verification = await readVerification(body, context);
      expect([gridOf(verification.problem), verification.answer]).toEqual([matrix, answer]);
    }
  });

  test('or a log and a certificate', async () => {
    const request = { log: [{ seq: 0 }], certificate: { seq: 0 } };
    expect(await readVerification(upload(request), context)).toEqual(request);
  });

  test.each([
    [{ problem: { matrix } }, 'This request has problem'],
    [{ problem: { matrix }, answer, log: [] }, 'This request has answer, log and problem'],
    [{ problem: { matrix }, anwser: answer }, 'Did you mean "answer"?'],
    [{ problem: 5, answer }, 'The problem is 5'],
    [csv, 'A file holds no answer'],
  ])('and nothing else (%#)', async (body, message) => {
    expect(await refusal(readVerification(upload(body), context))).toContain(message);
  });
});
