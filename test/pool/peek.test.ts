import { expect, it } from 'vitest';
import { peekTimeLimit } from '../../src/pool/peek.js';
import { frame, grid } from '../support/frames.js';

const matrix = Array.from({ length: 100 }, () => new Array(100).fill(1));
const peek = (body: unknown, query = {}) =>
  peekTimeLimit({ chunks: [Buffer.from(JSON.stringify(body, null, 1))], query });

it('finds a time limit in the query and at either end of a large body', () => {
  expect(peek({ matrix }, { timeLimitMs: '7' })).toBe(7);
  expect(peek({ rows: ['[{"'], timeLimitMs: 8, matrix })).toBe(8);
  expect(peek({ matrix, timeLimitMs: 9.5, cols: ['}]\\'] })).toBe(9.5);
});

it('finds it in the head of a frame', () => {
  const rows = matrix.map((_, row) => `${row}`.repeat(50));
  for (const body of [
    { timeLimitMs: 7, rows },
    { rows, timeLimitMs: 7, matrix: grid('<f8', matrix) },
  ])
    expect(peekTimeLimit({ chunks: [frame({ body })], query: {} })).toBe(7);
});

it('is not misled by an id or a nested field of that name', () => {
  const nested = { byId: { timeLimitMs: 1 } };
  expect(peek({ rowLoad: nested, matrix, colLoad: nested })).toBe(Number.POSITIVE_INFINITY);
  expect(peek({ rows: [',"timeLimitMs":1}'], matrix: [[1]] })).toBe(Number.POSITIVE_INFINITY);
  expect(peek({ matrix, timeLimitMs: 0 })).toBe(Number.POSITIVE_INFINITY);
});
