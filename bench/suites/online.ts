import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startServer, type TestServer } from '../../test/support/server.js';
import {
  bareInsertRate,
  CAMPAIGNS,
  CANDIDATES,
  LINES_PER_BLOCK,
  makeWorkload,
  measureLatency,
  streamBlocks,
  type Workload,
} from '../support/online-load.js';
import { atLeast, formatNumber, type Suite, type Table, type Target } from '../support/suite.js';

const ALGORITHMS = ['ranking', 'adwords'] as const;

interface Figures {
  algorithm: string;
  rate: number;
  bareRate: number;
  /** Over the first and the last tenth of the stream. */
  earlyRate: number;
  lateRate: number;
  latencyMs: number;
  fsyncMs: number;
  restartSeconds: number;
  certificateSeconds: number;
}

async function json(response: Promise<Response>): Promise<Record<string, unknown>> {
  const settled = await response;
  if (!settled.ok) throw new Error(await settled.text());
  return settled.json();
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function open(server: TestServer, { setup }: Workload): Promise<string> {
  return `/v1/sessions/${(await json(server.post('/v1/sessions', setup))).id}`;
}

/** One long stream, after a shorter one on another session has warmed the server up. */
async function measureStream(
  server: TestServer,
  workload: Workload,
  path: string,
): Promise<Pick<Figures, 'rate' | 'earlyRate' | 'lateRate'>> {
  const { blocks } = workload;
  const tenth = blocks.length / 10;
  await streamBlocks(`${server.url}${await open(server, workload)}/arrivals`, blocks.slice(0, tenth));
  const times = [0, ...(await streamBlocks(`${server.url}${path}/arrivals`, blocks))];
  const rateOf = (from: number, to: number): number =>
    (1000 * LINES_PER_BLOCK * (to - from)) / (times[to] - times[from]);
  return {
    rate: rateOf(0, blocks.length),
    earlyRate: rateOf(0, tenth),
    lateRate: rateOf(blocks.length - tenth, blocks.length),
  };
}

async function measure(
  algorithm: (typeof ALGORITHMS)[number],
  arrivals: number,
  folder: string,
): Promise<Figures> {
  const workload = makeWorkload(algorithm, arrivals);
  const settings = { MATCHPROOF_DATA_DIR: join(folder, 'served') };
  const singles = workload.blocks.slice(0, 3).join('').trim().split('\n');
  let server = await startServer(settings);
  try {
    const path = await open(server, workload);
    const rates = await measureStream(server, workload, path);
    const latency = await measureLatency(
      `${server.url}${await open(server, workload)}/arrivals`,
      singles,
      folder,
    );
    await server.stop('SIGKILL');
    const restartSeconds = await secondsOf(async () => {
      server = await startServer(settings);
      const { seq } = await json(server.post(`${path}/arrivals`, { ...JSON.parse(singles[0]), id: 'next' }));
      if (seq !== arrivals + 1) throw new Error(`After the restart the next seq is ${seq}.`);
    });
    const certificateSeconds = await secondsOf(() => json(server.get(`${path}/certificate`)));
    const bareRate = await bareInsertRate(join(folder, 'bare'), workload.blocks);
    return { algorithm, ...rates, ...latency, bareRate, restartSeconds, certificateSeconds };
  } finally {
    await server.stop();
  }
}

function targetsOf(figures: Figures): Target[] {
  const { algorithm, rate, latencyMs, restartSeconds } = figures;
  const allowedMs = 1 + figures.fsyncMs;
  return [
    {
      name: `${algorithm}: arrivals a second on one stream`,
      wanted: '≥ 50,000',
      measured: formatNumber(rate),
      met: rate >= 50_000,
    },
    {
      name: `${algorithm}: median latency of one arrival, against 1 ms + one fsync`,
      wanted: `≤ ${formatNumber(allowedMs)} ms`,
      measured: `${formatNumber(latencyMs)} ms`,
      met: latencyMs <= allowedMs,
    },
    atLeast(
      `${algorithm}: rate in the last tenth of the stream, over that in the first`,
      figures.lateRate / figures.earlyRate,
      0.9,
    ),
    {
      name: `${algorithm}: from a restart to the next decision`,
      wanted: '≤ 5 s',
      measured: `${formatNumber(restartSeconds)} s`,
      met: restartSeconds <= 5,
    },
  ];
}

const COLUMNS: [string, keyof Figures][] = [
  ['algorithm', 'algorithm'],
  ['arrivals/s', 'rate'],
  ['first tenth', 'earlyRate'],
  ['last tenth', 'lateRate'],
  ['bare inserts/s', 'bareRate'],
  ['one arrival, ms', 'latencyMs'],
  ['fsync, ms', 'fsyncMs'],
  ['restart, s', 'restartSeconds'],
  ['certificate, s', 'certificateSeconds'],
];

function tableOf(all: Figures[], arrivals: number): Table {
  return {
    title: 'Online sessions',
    note:
      `${formatNumber(arrivals)} arrivals on one NDJSON stream, each with ${CANDIDATES} of ${formatNumber(CAMPAIGNS)} campaigns, stored in SQLite before they are answered. ` +
      `Bare inserts put the same lines into the same kind of store, ${formatNumber(LINES_PER_BLOCK)} to a commit. One arrival is the median JSON request. ` +
      'Restart runs from starting the process after `kill -9` to the next decision of that session.',
    columns: COLUMNS.map(([title]) => title),
    rows: all.map((figures) => COLUMNS.map(([, field]) => figures[field])),
  };
}

export const run: Suite = async ({ quick, wants }) => {
  const arrivals = quick ? 50_000 : 1_000_000;
  const all: Figures[] = [];
  for (const algorithm of ALGORITHMS.filter(wants)) {
    const folder = mkdtempSync(join(tmpdir(), 'matchproof-bench-'));
    try {
      all.push(await measure(algorithm, arrivals, folder));
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  return { tables: [tableOf(all, arrivals)], targets: all.flatMap(targetsOf) };
};
