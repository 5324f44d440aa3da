import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { readBody } from '../../src/http/body.js';

test('a fast upload is read whole, and gives the event loop back every few hundred kilobytes', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  await once(server, 'listening');
  const body = Buffer.alloc(32 * 2 ** 20, 'a pattern of odd length');
  const outgoing = request({ host: '127.0.0.1', port: server.address().port, method: 'POST' }).end(body);
  const [incoming, response] = await once(server, 'request');

  const bytesOfTurns = [0];
  let turn = setImmediate(function next() {
    bytesOfTurns.push(0);
    turn = setImmediate(next);
  });
  incoming.on('data', (piece) => {
    bytesOfTurns[bytesOfTurns.length - 1] += piece.length;
  });
  const chunks = await readBody(incoming, { maxBytes: body.length, stallTimeoutMs: 30_000 });
  clearImmediate(turn);
  response.end();
  await once(outgoing, 'response');

  expect(Buffer.concat(chunks).equals(body)).toBe(true);
  expect(bytesOfTurns.reduce((most, bytes) => Math.max(most, bytes))).toBeLessThan(2 ** 20);
});
