import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import type { TestServer } from '../../test/support/server.js';
import { makeMatrix } from '../support/families.js';
import {
  type Exchange,
  healthTimesDuring,
  MEGABYTE,
  matrixJson,
  NPY_TYPE,
  npyOf,
  post,
  residentBytes,
  withService,
} from '../support/service.js';
import { atLeast, atMost, formatNumber, type Suite } from '../support/suite.js';

const BUDGET_MB = 1024;
const OVERLOAD = 10;
const WORKERS = 2;

interface Request {
  body: Uint8Array;
  type: string;
  /** As the idle service answered. */
  total?: number;
}

/** Large and small, easy and hard, and some that need far more memory than their size shows. */
function requestMix(): Request[] {
  const json = (body: Uint8Array): Request => ({ body, type: 'application/json' });
  const pointsOf = (seed: number): number[][] => {
    const coordinates = makeMatrix('uniform', 3000, 2, seed);
    return Array.from({ length: 3000 }, (_, index) => [coordinates[2 * index], coordinates[2 * index + 1]]);
  };
  return [
    { body: npyOf(makeMatrix('lowrank', 2500), [2500, 2500]), type: NPY_TYPE },
    json(matrixJson(makeMatrix('uniform', 20), 20)),
    json(matrixJson(makeMatrix('euclid', 1000), 1000)),
    json(
      Buffer.from(JSON.stringify({ points: { rows: pointsOf(1), cols: pointsOf(2), metric: 'euclidean' } })),
    ),
    { body: gzipSync(npyOf(makeMatrix('int100', 2000), [2000, 2000])), type: NPY_TYPE },
    { body: npyOf(makeMatrix('machol', 500), [500, 500]), type: NPY_TYPE },
  ];
}

type Outcome = 'right' | 'refused' | 'other';

function outcomeOf({ status, retryAfter, body }: Exchange, total: number | undefined): Outcome {
  const answer = JSON.parse(body.toString());
  if (status === 200 && answer.total === total) return 'right';
  if (status === 503 && answer.code === 'overloaded' && retryAfter !== undefined) return 'refused';
  console.error(`Neither right nor refused: ${status} ${body.toString().slice(0, 200)}`);
  return 'other';
}

/** Requests a second, with one client for each worker. It also learns the right totals. */
async function capacityOf(url: string, mix: Request[]): Promise<number> {
  for (const each of mix)
    each.total = JSON.parse((await post(url, each.body, each.type)).body.toString()).total;
  const startedAt = performance.now();
  const client = async (): Promise<void> => {
    for (const { body, type } of [...mix, ...mix]) await post(url, body, type);
  };
  await Promise.all(Array.from({ length: WORKERS }, client));
  return (1000 * WORKERS * 2 * mix.length) / (performance.now() - startedAt);
}

/** Sends at a fixed rate, whatever comes back. */
async function flood(url: string, mix: Request[], perSecond: number, seconds: number): Promise<Outcome[]> {
  const outcomes: Promise<Outcome>[] = [];
  const startedAt = performance.now();
  for (let index = 0; index < perSecond * seconds; index++) {
    const earlyMs = startedAt + (1000 * index) / perSecond - performance.now();
    if (earlyMs > 0) await sleep(earlyMs);
    const { body, type, total } = mix[index % mix.length];
    const outcome = post(url, body, type).then((response) => outcomeOf(response, total));
    outcomes.push(
      outcome.catch((error): Outcome => {
        console.error(`No response: ${error}`);
        return 'other';
      }),
    );
  }
  return Promise.all(outcomes);
}

async function soak(server: TestServer, seconds: number): ReturnType<Suite> {
  const url = `${server.url}/v1/assignment`;
  const mix = requestMix();
  const capacity = await capacityOf(url, mix);
  const flooding = flood(url, mix, OVERLOAD * capacity, seconds);
  const slowestHealth = Math.max(...(await healthTimesDuring(server, flooding)));
  const outcomes = await flooding;
  const count = (outcome: Outcome): number => outcomes.filter((each) => each === outcome).length;
  const peak = residentBytes(server, 'peak');
  const peakMb = peak && peak / MEGABYTE;
  const note =
    `${OVERLOAD} times the ${formatNumber(capacity)} requests a second that the service can serve of a mix from ` +
    `20 × 20 to 3,000 × 3,000, for ${seconds} s, with \`MATCHPROOF_MEMORY_MB=${BUDGET_MB}\`.`;
  const columns = ['right answers', 'clean refusals', 'anything else', 'peak MB', 'slowest /healthz, ms'];
  return {
    tables: [
      {
        title: 'Overload',
        note,
        columns,
        rows: [[count('right'), count('refused'), count('other'), peakMb, slowestHealth]],
      },
    ],
    targets: [
      atMost('Overload: peak memory against the budget', peakMb && peakMb / BUDGET_MB, 1),
      atLeast(
        'Overload: the share that ends right or cleanly refused',
        1 - count('other') / outcomes.length,
        1,
      ),
    ],
  };
}

export const run: Suite = ({ quick }) =>
  withService({ MATCHPROOF_MEMORY_MB: `${BUDGET_MB}`, MATCHPROOF_WORKERS: `${WORKERS}` }, (server) =>
    soak(server, quick ? 8 : 30),
  );
