import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { expect, it } from 'vitest';
import { dropBody, readBody } from '../../src/http/body.js';

const PIECE_BYTES = 64 * 1024;
const PIECES = 32;

it('reads one accepted and one refused upload in each turn of the event loop, however many there are', async () => {
  const bytesByTurn = [0];
  let ticker = setImmediate(function tick() {
    bytesByTurn.push(0);
    ticker = setImmediate(tick);
  });
  const upload = () => {
    const pieces = Array.from({ length: PIECES }, () => Buffer.alloc(PIECE_BYTES));
    const stream = Readable.from(pieces).on('data', () => {
      bytesByTurn[bytesByTurn.length - 1] += PIECE_BYTES;
    });
    return Object.assign(stream, { headers: { 'transfer-encoding': 'chunked' } }) as IncomingMessage;
  };
  const refused = Array.from({ length: 10 }, upload);
  refused.forEach(dropBody);
  const accepted = Array.from({ length: 10 }, () =>
    readBody(upload(), { maxBytes: 2 ** 30, stallTimeoutMs: 60_000 }),
  );
  await Promise.all([...accepted, ...refused.map((stream) => finished(stream))]);
  clearImmediate(ticker);

  expect(bytesByTurn.reduce((sum, bytes) => sum + bytes)).toBe(20 * PIECES * PIECE_BYTES);
  // Each upload may start at once.
  expect(Math.max(...bytesByTurn.slice(1))).toBeLessThanOrEqual(2 * 256 * 1024);
});
