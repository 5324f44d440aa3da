import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readJson } from '../../src/formats/index.js';
import { losesDigits } from '../../src/formats/resolve/integers.js';
import { problemFromObject } from '../../src/formats/schema.js';
import { MatchproofError } from '../../src/model/errors.js';
import { seededRandom } from '../support/problems.js';
import { context, gridOf, read, readProblem, refusal, upload } from './support.js';

async function expectSameBits(texts: string[]) {
  const finite = texts
    .filter((text) => Number.isFinite(JSON.parse(text)))
    .map((text) => (losesDigits(text) ? `${text}e0` : text));
  // The last cell of a table is not the kernel's, so a 0 stands there.
  const { values } = await read(`{"matrix": [[${[...finite, 0]}]]}`);
  expect(finite.filter((text, at) => !Object.is(values.cells[at], JSON.parse(text)))).toEqual([]);
}

describe('numbers get the bits that JSON.parse gives', () => {
  const random = seededRandom(7);
  const digits = (count: number) => Array.from({ length: count }, () => Math.floor(random() * 10)).join('');
  const below = (bound: number) => Math.floor(random() * bound);

  test('for any double, however it is printed', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 50 }),
        (doubles) =>
          expectSameBits(
            doubles.flatMap((x) => [
              String(x),
              x.toExponential(16),
              x.toExponential(18).toUpperCase(),
              x.toPrecision(21),
              x.toFixed(6),
            ]),
          ),
      ),
    ));

  test('for random digits of every length and exponent', async () => {
    const number = () => {
      const whole = random() < 0.4 ? '0' : `${1 + below(9)}${digits(below(random() < 0.8 ? 6 : 35))}`;
      const fraction =
        random() < 0.8
          ? `.${'0'.repeat(random() < 0.2 ? below(12) : 0)}${digits(1 + below(random() < 0.9 ? 19 : 40))}`
          : '';
      return `${random() < 0.3 ? '-' : ''}${whole}${fraction}${random() < 0.5 ? `e${below(680) - 345}` : ''}`;
    };
    await expectSameBits(Array.from({ length: 200_000 }, number));
  });

  test('on and just beside the ties between two doubles', async () => {
    const besideTie = () => {
      const odd = 2n * (2n ** 52n + BigInt(below(2 ** 52))) + 1n;
      const power = below(random() < 0.5 ? 12 : 900) - (random() < 0.5 ? 4 : 900);
      const [exact, exponent] = power < 0 ? [odd * 5n ** BigInt(-power), power] : [odd << BigInt(power), 0];
      const kept = String(exact).slice(0, 17 + below(3));
      return [-1n, 0n, 1n].map(
        (step) => `${BigInt(kept) + step}e${exponent + String(exact).length - kept.length}`,
      );
    };
    await expectSameBits(Array.from({ length: 20_000 }, besideTie).flat());
  });

  test('at the edges of float64', () =>
    expectSameBits(
      `-0 -0.0 0e999 1e-999 5e-324 2.4703282292062327e-324 2.2250738585072011e-308 1.7976931348623157e308 179769313e300 89884657e300 1e-300 1e22 1e23
      9007199254740993 18446744073709551615 18446744073709551616 9999999999999999999 0.99999999999999999 4.000000000000000000e+00 1e00000000001`.split(
        /\s+/,
      ),
    ));
});

const space = fc.constantFrom('', '', ' ', '\n', '\r\n\t');
const spaced = (text: string, gaps: string[]) =>
  text.replace(/"(\\.|[^"])*"|[[\]{},:]/g, (token, _, at) => token + gaps[at % gaps.length]);

test('any JSON value is read as JSON.parse reads it', () =>
  fc.assert(
    fc.asyncProperty(
      fc.json({ stringUnit: 'binary', maxDepth: 5 }),
      fc.array(space, { minLength: 1 }),
      async (text, gaps) => {
        expect(JSON.stringify(await readJson(upload(spaced(text, gaps)), context))).toBe(
          JSON.stringify(JSON.parse(text)),
        );
      },
    ),
    { numRuns: 500 },
  ));

const REQUESTS = [
  {
    matrix: [
      [1.5, null, -3e-7],
      [40, 0.12345678901234566, 6],
    ],
    rows: ['a]', 'é"'],
    size: 1,
  },
  {
    locked: [['a', 0]],
    edges: [
      ['a', 0, 1],
      ['b\\', 1, 2.5],
      ['a', 1, -0.25],
    ],
    rowLoad: { max: [2, 1] },
  },
  {
    edges: [
      [0, 0, 10],
      [1, 1, 2e3],
      [1, 0, 0],
    ],
    forbidden: [
      [0, 1],
      [1, 1],
    ],
    trace: false,
  },
  {
    points: {
      cols: [
        [1, 2],
        [3.5, 4],
      ],
      metric: 'cosine',
      rows: [[0.5, 1e2]],
    },
    limit: 1,
    size: 'any',
  },
];

test('key order, white space, escapes and a byte-order mark change nothing', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...REQUESTS),
      fc.array(space, { minLength: 1 }),
      fc.constantFrom('utf8', 'utf16le'),
      async (request, gaps, encoding) => {
        const reversed = JSON.stringify(Object.fromEntries(Object.entries(request).reverse()));
        const text = `\ufeff${gaps[0]}${spaced(reversed, gaps).replace('"matrix"', '"m\\u0061trix"')}`;
        expect(await read(Buffer.from(text, encoding))).toEqual(problemFromObject(request, context));
      },
    ),
  ));

test('a mangled body is refused or read exactly as JSON.parse would have it', async () => {
  const random = seededRandom(11);
  const pick = <Item>(items: ArrayLike<Item>) => items[Math.floor(random() * items.length)];
  const pieces = [...'[]{},:"\\ -+.eE0019\0\né', 'null', '],[', '[]', ''];
  const outcomes = { read: 0, refused: 0 };
  for (let round = 0; round < 12_000; round++) {
    let text = JSON.stringify(pick(REQUESTS));
    for (let edits = pick([1, 1, 2]); edits > 0; edits--) {
      const at = Math.floor(random() * text.length);
      text = text.slice(0, at) + pick(pieces) + text.slice(at + pick([0, 0, 1, 1, 3, 999]));
    }
    const ours = await read(text, '', { contentType: 'application/json' }).catch((error) => error);
    const theirs = await (async () => problemFromObject(JSON.parse(text), context))().catch((error) => error);
    // In memory an infinity is a pair that is not allowed; in JSON it is a number that is too large.
    if (theirs instanceof Error || /past the range/.test(ours.message))
      expect(ours, text).toBeInstanceOf(MatchproofError);
    else expect(ours, text).toEqual(theirs);
    outcomes[ours instanceof Error ? 'refused' : 'read']++;
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(500);
});

describe('a body of many windows', () => {
  const random = seededRandom(3);
  const matrix = Array.from({ length: 150 }, () =>
    Array.from({ length: 171 }, () => (random() < 0.1 ? null : random())),
  );

  test('gives every cell, into the room that the caller allocates once', async () => {
    const shapes = [];
    const allocate = (rows: number, cols: number) => {
      shapes.push([rows, cols]);
      return { kind: 'dense' as const, cells: new Float64Array(rows * cols).fill(-1) };
    };
    expect(
      gridOf(await readProblem(upload(JSON.stringify({ matrix }, null, 1)), { ...context, allocate })),
    ).toEqual(matrix);
    expect(shapes).toEqual([[150, 171]]);
  });

  test('gives every edge', async () => {
    const edges = matrix.flatMap((cells, row) =>
      cells.flatMap((value, col) => (value === null ? [] : [[row, col, value]])),
    );
    expect(gridOf(await read({ edges }))).toEqual(matrix);
  });

  test('names a bad cell far inside', async () => {
    const text = JSON.stringify({ matrix }).replace(String(matrix[140][99]), 'NaN');
    expect(await refusal(read(text))).toMatch(/\(matrix\[140\]\[99\]\).*JSON has no NaN/);
  });

  test('stops when its control says so', async () => {
    const checkpoint = () => {
      throw new MatchproofError('time_limit', 'Too late.');
    };
    expect(
      await refusal(
        readProblem(upload({ matrix }), { ...context, control: { ...context.control, checkpoint } }),
      ),
    ).toContain('time_limit');
  });
});

test.each([
  ['', 'The body is empty'],
  ['{"matrix": [[1, 1e999]]}', 'matrix[0][1] is infinite or past the range of float64'],
  ['{"edges": [[0, 0, -1e999], [1, 1, 1]]}', 'edges[0][2] is infinite'],
  ['{"matrix": [], "limit": 1e999}', 'limit is infinite'],
  ['{"matrix": [[-Infinity]]}', 'JSON has no NaN or Infinity'],
  ['{"matrix": [[1, 2],\n [3, 4', 'line 2, column 7 (matrix[1][1]): it ends where'],
  ['{"matrix": [[1]], "matrix": [[2]]}', 'the key "matrix" is repeated'],
  ['{"matrix": [[1]], "rowLoad": {"max": 1, "m\\u0061x": 2}}', 'the key "max" is repeated'],
  ['{"matrix": [[1]]} x', 'expected nothing more'],
  ["{'matrix': [[1]]}", 'straight double quotes'],
  [`{"warmStart": ${'['.repeat(100_000)}`, 'nested more than 32 levels'],
  [`{"warmStart": {"certificate": ${'{"yes":'.repeat(100_000)}`, 'nested more than 1100 levels'],
  [`{"matrix": ${'['.repeat(100_000)}`, 'nested more than 32 levels'],
  [`{"rows": ["${'x'.repeat(2 ** 20)}"]}`, 'too_large'],
  [Buffer.from('{"rows": ["Zo\xeb"]}', 'latin1'), 'this string is not UTF-8'],
])('malformed JSON is refused by place (%#)', async (body, message) => {
  expect(await refusal(read(body))).toContain(message);
});

test('a long first row above many short ones does not allocate their product', async () => {
  const allocate = (rows: number, cols: number) => {
    expect(rows * cols).toBeLessThan(100_000);
    return { kind: 'dense' as const, cells: new Float64Array(rows * cols) };
  };
  const matrix = [Array(10_000).fill(1), ...Array(10_000).fill([1])];
  expect(await refusal(readProblem(upload({ matrix }), { ...context, allocate }))).toContain(
    'matrix[1] has 1 value',
  );
});
