import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { answerOn, submit } from '../jobs/support.js';
import { answersOf, array, decode, decodeAll, FRAME_TYPE, frame, grid } from '../support/frames.js';
import { expectError, productMatrix, useServer } from './support.js';

const server = useServer();
const SENT = { 'content-type': FRAME_TYPE };
const BOTH = { ...SENT, accept: FRAME_TYPE };
const bytesOf = async (pending: Promise<Response>) => Buffer.from(await (await pending).arrayBuffer());

// On the event loop, in a worker, and in a worker while it is uploaded.
it.each([3, 100, 400])('a frame of %i × as many is answered in a frame, or as JSON', async (size) => {
  const { matrix, total } = productMatrix(size);
  const body = frame({
    body: {
      colLoad: {
        max: array(
          '|u1',
          matrix.map(() => 1),
        ),
      },
      matrix: grid('<f8', matrix),
    },
  });
  const answer = decode(await bytesOf(server.post('/v1/solve', body, BOTH))).body;
  expect(answer).toMatchObject({ total, pairs: { col: matrix.map((_, row) => size - 1 - row) } });
  expect(await (await server.post('/v1/assignment?size=1', body, SENT)).json()).toMatchObject({ total: 0 });
  const packed = server.post('/v1/assignment', gzipSync(body), { ...SENT, 'content-encoding': 'gzip' });
  expect(await (await packed).json()).toMatchObject({ total });
  expect(
    await expectError(server.post('/v1/solve', body.subarray(0, -8), BOTH), 400, 'invalid_input'),
  ).toContain('say that it has');
});

it('/v1/solve takes the type from the problem, and JSON may be answered in a frame', async () => {
  const pending = server.post('/v1/solve', { type: 'pairing', edges: [[0, 1, 5]] }, { accept: FRAME_TYPE });
  expect(decode(await bytesOf(pending)).body.pairs).toEqual({ a: [0], b: [1], value: [5] });
});

it.each([4, 4000])('a stack of %i has the same answers in frames as in JSON', async (count) => {
  const cells = Array.from({ length: count * 25 }, (_, at) => (at * at) % 97);
  const body = frame({ body: { objective: 'max', matrix: array('<f8', cells, [count, 5, 5]) } });
  const { answers } = await (await server.post('/v1/batch', body, SENT)).json();
  const frames = decodeAll(await bytesOf(server.post('/v1/batch', body, BOTH)));
  expect(answersOf(frames).map(({ stats, ...rest }) => rest)).toEqual(
    answers.map(({ stats, ...rest }) => rest),
  );
  expect([answers.length, frames.at(-1).body.count]).toEqual([count, count]);
});

it('a job takes a frame, and gives one', async () => {
  const id = await submit(
    server,
    frame({
      body: {
        matrix: grid('<i4', [
          [4, 1],
          [2, 3],
        ]),
      },
    }),
    SENT,
  );
  expect((await answerOn(server, id)).total).toBe(3);
  const stored = server.get(`/v1/jobs/${id}/answer`, { accept: FRAME_TYPE });
  expect(decode(await bytesOf(stored)).body.pairs.col).toEqual([1, 0]);
});
