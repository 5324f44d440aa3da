import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Feed, restOf } from '../../src/pool/feed.js';
import { context, gridOf, npy, readProblem, upload } from '../formats/support.js';
import { eventually } from '../support/eventually.js';
import { npyOf, openSocket, postHead, productMatrix, untilMetric, useServer } from './support.js';

it.each([
  ['<f8', Float64Array.from({ length: 35 }, (_, item) => (item === 9 ? Infinity : item / 3))],
  ['<i2', Int16Array.from({ length: 35 }, (_, item) => 900 * item - 5000)],
  ['>u4', Uint32Array.from({ length: 35 }, (_, item) => item)],
  ['|u1', Uint8Array.from({ length: 35 }, (_, item) => 7 * item)],
])('a matrix of %s is the same wherever its pieces end', async (type, items) => {
  const file = npy(type, [5, 7], items);
  const whole = gridOf(await readProblem(upload(file), context));
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(fc.integer({ min: 128, max: file.length - 1 }), { size: 'max', maxLength: 30 }),
      async (cuts) => {
        const starts = [0, ...cuts.sort((a, b) => a - b)];
        const [first, ...pieces] = starts.map((start, at) => file.subarray(start, starts[at + 1]));
        const feed = new Feed(file.length - first.length);
        for (const piece of pieces) void feed.write(new Uint8Array(piece));
        feed.flush();
        const rest = restOf(feed.end, context.control);
        expect(gridOf(await readProblem(upload(first), { ...context, rest }))).toEqual(whole);
        feed.close();
      },
    ),
  );
});

describe('a large npy', () => {
  const server = useServer();
  const { matrix, total } = productMatrix(400);
  const file = npyOf([400, 400], matrix.flat());
  const HALF = 600_001;

  function sendHalf(body: Buffer, path = 'assignment') {
    const connection = openSocket(server, postHead(body.length).replace('assignment', path));
    connection.socket.write(body.subarray(0, HALF));
    return { ...connection, finish: () => connection.socket.write(body.subarray(HALF)) };
  }

  async function answerOf(received: () => string) {
    return eventually(() => JSON.parse(received().split('\r\n\r\n')[1]));
  }

  it('is read while it is uploaded, and its time limit counts from the end', async () => {
    const { received, finish } = sendHalf(file, 'assignment?timeLimitMs=1500');
    await untilMetric(server, 'busy_workers', 1);
    await sleep(1600);
    finish();
    expect(await answerOf(received)).toMatchObject({ total });
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });

  it('is refused at its first bad cell, before the rest is sent', async () => {
    const { received } = sendHalf(npyOf([400, 400], matrix.flat().with(3002, Number.NaN)));
    expect((await answerOf(received)).detail).toContain('matrix[7][202] is NaN');
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });

  it('leaves half the workers to others however many uploads are slow, and frees all when they are cut', async () => {
    const uploads = [1, 2, 3].map(() => sendHalf(file));
    await untilMetric(server, 'busy_workers', 1);
    expect(await (await server.post('/v1/assignment', file)).json()).toMatchObject({ total });
    expect(await server.metric('busy_workers')).toBe(1);
    for (const { socket } of uploads) socket.destroy();
    await untilMetric(server, 'busy_workers', 0);
    await untilMetric(server, 'memory_reserved_bytes', 0);
    expect(await server.metric('worker_deaths_total')).toBe(0);
  });

  it('as a batch is solved while it is uploaded, also under a time limit', async () => {
    const solved = await server.metric('solve_duration_seconds_count');
    const { received, finish } = sendHalf(npyOf([400, 20, 20], matrix.flat()), 'batch?timeLimitMs=20000');
    await eventually(async () =>
      expect(await server.metric('solve_duration_seconds_count')).toBeGreaterThan(solved),
    );
    finish();
    expect((await answerOf(received)).answers.filter(({ status }) => status === 'optimal')).toHaveLength(400);
  });
});
