// Arrivals travel as a series of NDJSON requests, each with whatever the source has given since the last.
// Browsers and many proxies cannot read a reply while its request is still open, and this needs no such thing.
// After a failure the unanswered lines go again: the service repeats its decision on any that it has seen.
import type { Arrival, Decision, StreamError } from '../model/session.js';
import { Backlog, type Line } from './backlog.js';
import { isTransient, ServiceError } from './errors.js';
import type { Transport } from './transport.js';

/** Stands in the place of a decision, for an arrival that the service refused. */
export interface RefusedArrival {
  arrival: Arrival;
  error: ServiceError;
}

export type ArrivalOutcome = Decision | RefusedArrival;

function outcomeOf(reply: Decision | StreamError, arrival: Arrival): ArrivalOutcome {
  if (!('error' in reply)) return reply;
  const error = new ServiceError(reply.error);
  if (reply.final || isTransient(error)) throw error;
  return { arrival, error };
}

/** Makes one request, and reads it to its end before the caller sees any of it, so that a slow caller stalls no stream. */
async function exchange(
  transport: Transport,
  path: string,
  lines: Line<Arrival>[],
  signal?: AbortSignal,
): Promise<{ outcomes: ArrivalOutcome[]; failure?: unknown }> {
  const outcomes: ArrivalOutcome[] = [];
  const body = `${lines.map((line) => line.text).join('\n')}\n`;
  const headers = { 'content-type': 'application/x-ndjson' };
  try {
    for await (const replies of transport.lines(path, { method: 'POST', body, headers, signal })) {
      for (const reply of replies)
        outcomes.push(outcomeOf(transport.parse(reply), lines[outcomes.length].item));
    }
    throw transport.endedEarly();
  } catch (failure) {
    return outcomes.length === lines.length ? { outcomes } : { outcomes, failure };
  }
}

export async function* streamArrivals(
  transport: Transport,
  path: string,
  source: Iterable<Arrival> | AsyncIterable<Arrival>,
  signal?: AbortSignal,
): AsyncGenerator<ArrivalOutcome> {
  signal?.throwIfAborted();
  const backlog = new Backlog(source);
  const retries = transport.retries(signal);
  const abort = (): void => backlog.fail(signal?.reason);
  signal?.addEventListener('abort', abort);
  try {
    for (let lines = await backlog.unsettled(); lines.length > 0; lines = await backlog.unsettled()) {
      const { outcomes, failure } = await exchange(transport, path, lines, signal);
      backlog.settle(outcomes.length);
      if (outcomes.length > 0) retries.reset();
      yield* outcomes;
      if (failure !== undefined) await retries.waitOrThrow(failure);
    }
  } finally {
    signal?.removeEventListener('abort', abort);
    backlog.end();
  }
}
