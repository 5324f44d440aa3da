import type { FastifyReply } from 'fastify';
import type { Reply } from '../../engine/index.js';
import { now } from '../../engine/run.js';
import { FORMATS } from '../../engine/write.js';
import { PROBLEM_TYPES, type Route } from '../../model/problem.js';
import { PooledBatch } from '../../pool/batch.js';
import { type EarlySolve, solveEarly } from '../../pool/early-solve.js';
import { solveInline } from '../../pool/inline.js';
import { peekTakesBest, peekTimeLimit } from '../../pool/peek.js';
import { negotiateFormat } from '../accept.js';
import {
  answerPayload,
  assertRoomFor,
  disconnection,
  type Received,
  withBody,
  withTask,
} from '../exchange.js';
import { SOLVE_OPERATIONS as operations } from '../openapi/solve.js';
import type { Routes, Services } from '../services.js';

/** A request with more time could keep the spare worker from those that need it. */
const NEAR_DEADLINE_MS = 10_000;

export const solveRoutes: Routes = async (app, services) => {
  const { pool } = services;
  for (const route of [...PROBLEM_TYPES, 'pairing', 'stable'] as const)
    app.post(`/v1/${route}`, { schema: operations[route] }, (_request, reply) =>
      answer(reply, services, route),
    );

  app.post('/v1/solve', { schema: operations.solve }, (_request, reply) => answer(reply, services));
  app.post('/v1/batch', { schema: operations.batch }, (_request, reply) => answerBatch(reply, services));

  for (const task of ['read', 'verify'] as const)
    app.post(`/v1/${task}`, { schema: operations[task] }, (_request, reply) => {
      const format = negotiateFormat(reply, ['frame']);
      return withTask(reply, services, async (parcel, options) =>
        answerPayload(reply, services, format, await pool.run('answer', { task, parcel, format }, options)),
      );
    });
};

function answer(reply: FastifyReply, services: Services, route?: Route): Promise<unknown> {
  const { pool, settings } = services;
  const format = negotiateFormat(reply, FORMATS);
  const request = { task: 'solve', route, format } as const;
  let early: EarlySolve | undefined;
  const divert = ({ parcel, reservation }: Received, length: number): EarlySolve | undefined => {
    const options = {
      length,
      signal: disconnection(reply),
      reservation: reservation(),
    };
    early = solveEarly(pool, { ...request, parcel }, options);
    return early;
  };
  const solve = async ({ parcel, reservation }: Received): Promise<Reply> => {
    const receivedAt = [now()];
    const inline = await solveInline(parcel, request, (report) => pool.record(report));
    if (inline) return inline;
    const timeLimitMs = peekTimeLimit(parcel);
    return pool.run(
      'answer',
      { ...request, parcel },
      {
        receivedAt,
        timeLimitMs: Math.min(settings.timeLimitMs, timeLimitMs),
        urgent: timeLimitMs <= NEAR_DEADLINE_MS && peekTakesBest(parcel),
        signal: disconnection(reply),
        reservation: reservation(),
        transfer: parcel.chunks,
      },
    );
  };
  assertRoomFor(reply.request, services);
  return withBody(
    reply,
    services,
    async (received) => answerPayload(reply, services, format, await (early?.solved ?? solve(received))),
    { divert },
  );
}

function answerBatch(reply: FastifyReply, services: Services): Promise<unknown> {
  assertRoomFor(reply.request, services);
  const format = negotiateFormat(reply, ['frame']);
  const batch = new PooledBatch(services.pool, services.settings, format, disconnection(reply));
  return withBody(
    reply,
    services,
    async ({ parcel, reservation }) =>
      answerPayload(reply, services, format, { chunks: await batch.answer(parcel, reservation()) }),
    { divert: ({ parcel, reservation }, length) => batch.startEarly(parcel, length, reservation()) },
  );
}
