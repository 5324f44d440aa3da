import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { JsonWriter } from '../../src/formats/index.js';
import { below, seededRandom } from '../support/problems.js';

function written(value: unknown) {
  const json = new JsonWriter();
  json.write(value);
  return Buffer.concat(json.finish()).toString();
}

function expectSameDigits(numbers: number[]) {
  const texts = written(numbers).slice(1, -1).split(',');
  expect(numbers.filter((number, at) => texts[at] !== JSON.stringify(number))).toEqual([]);
}

function withNeighbours(numbers: number[]) {
  const bits = new BigInt64Array(Float64Array.from(numbers).buffer);
  return [-2n, -1n, 0n, 1n, 2n].flatMap((step) => [
    ...new Float64Array(bits.map((word) => word + step).buffer),
  ]);
}

describe('numbers get the text that JSON.stringify gives', () => {
  const random = seededRandom(11);
  const many = (make: () => number) => Array.from({ length: 20_000 }, make);
  const mantissa = (bits: number) =>
    below(random, 2 ** Math.min(bits, 26)) + below(random, 2 ** (bits - 26)) * 2 ** 26;

  test('for any double', () =>
    fc.assert(fc.property(fc.array(fc.double(), { minLength: 50 }), expectSameDigits)));

  test('for full mantissas of every size and sign', () =>
    expectSameDigits(
      withNeighbours(many(() => (below(random, 2) ? -1 : 1) * mantissa(53) * 2 ** (below(random, 90) - 80))),
    ));

  test('for few bits, which can lie halfway between two texts', () =>
    expectSameDigits(withNeighbours(many(() => mantissa(1 + below(random, 53)) / 2 ** below(random, 40)))));

  test('for few decimals, as people write them', () =>
    expectSameDigits(
      withNeighbours(many(() => Number(`${mantissa(1 + below(random, 53))}e${below(random, 30) - 24}`))),
    ));

  test('around every power of two and of ten', () => {
    const exponents = Array.from({ length: 161 }, (_, at) => at - 80);
    expectSameDigits(
      withNeighbours(exponents.flatMap((k) => [2 ** k, Number(`1e${k}`), Number(`1e${k}`) - 1])),
    );
  });

  test('for zeros and for what JSON lacks', () =>
    expect(written([0, -0, Number.NaN, Infinity, -Infinity])).toBe('[0,0,null,null,null]'));
});

describe('other values too', () => {
  test('for any JSON, with any text', () =>
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.jsonValue(), (...values) => {
        expect(written(values)).toBe(JSON.stringify(values));
      }),
    ));

  test('where a field or an item is undefined', () =>
    expect(written({ a: undefined, b: [undefined], c: { d: undefined } })).toBe('{"b":[null],"c":{}}'));

  test.each([1, 1024, 1025, 50_000, 300_000])('across many chunks, with texts of %i characters', (length) => {
    const texts = ['a', '"', 'é', '\u0000', '\ud800'].map((letter) => letter.repeat(length));
    const items = Array.from({ length: Math.ceil(50_000 / length) }, (_, at) =>
      texts.map((text) => ({ [text]: text, at: at / 7 })),
    );
    expect(written(items) === JSON.stringify(items)).toBe(true);
  });
});

test('the writer announces every byte that it keeps', () => {
  let announced = 0;
  const json = new JsonWriter((bytes) => {
    announced += bytes;
  });
  json.write(['é'.repeat(200_000), ...new Array(100_000).fill(0.125)]);
  expect(Buffer.concat(json.finish())).toHaveLength(announced);
});
