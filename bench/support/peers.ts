// Runs the solvers of bench/peers/ in Python, one thread each, on the very bytes that we solve.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import type { Attempt, Contender } from './race.js';

export interface Peer {
  name: string;
  /** One of those that bench/install-peers.sh makes. */
  environment: 'peers-scipy' | 'peers-ortools';
  /** A file in bench/peers/, and the key of the solver that it serves. */
  script: string;
  solver: string;
  options?: Record<string, unknown>;
  tolerance?: number;
}

export type PeerArrays = Record<string, { data: Float64Array | Int32Array; shape?: number[] }>;
type Files = Record<string, { path: string; dtype: string; shape: number[] }>;
type Reply = Attempt | { state: 'started' };

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'matchproof');
const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
const PREPARATION_LIMIT_MS = 120_000;

class PythonProcess {
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private readonly lines: AsyncIterator<string>;

  constructor(python: string, script: string) {
    const path = fileURLToPath(new URL(`../peers/${script}`, import.meta.url));
    this.child = spawn(python, [path], {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: { ...process.env, ...ONE_THREAD },
    });
    // A process that has died shows as the end of its output.
    this.child.stdin.on('error', () => {});
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  }

  async attempt(request: object, limitMs: number): Promise<Attempt> {
    this.child.stdin.write(`${JSON.stringify(request)}\n`);
    let reply = await this.nextReply(PREPARATION_LIMIT_MS);
    if (reply.state === 'timeout') return { state: 'failed', reason: 'It did not start.' };
    while (reply.state === 'started') reply = await this.nextReply(limitMs);
    return reply;
  }

  stop(): void {
    this.child.kill('SIGKILL');
  }

  private async nextReply(limitMs: number): Promise<Reply> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<'late'>((resolve) => {
      timer = setTimeout(resolve, limitMs, 'late');
    });
    const line = await Promise.race([this.lines.next(), late]).finally(() => clearTimeout(timer));
    if (line === 'late') return { state: 'timeout', ms: limitMs };
    return line.done ? { state: 'failed', reason: 'Its process ended.' } : JSON.parse(line.value);
  }
}

const processes = new Map<string, PythonProcess>();
const reported = new Set<string>();

async function attempt(peer: Peer, files: Files, limitMs: number): Promise<Attempt> {
  const python = join(CACHE, peer.environment, 'bin/python');
  if (!existsSync(python)) return { state: 'missing', reason: 'Run bench/install-peers.sh.' };
  const key = `${peer.environment}/${peer.script}/${peer.solver}`;
  const running = processes.get(key) ?? new PythonProcess(python, peer.script);
  processes.set(key, running);
  const result = await running.attempt({ solver: peer.solver, files, options: peer.options ?? {} }, limitMs);
  if (result.state !== 'done') {
    running.stop();
    processes.delete(key);
  }
  return result;
}

function contenderOf(peer: Peer, files: Files): Contender {
  const run = async (limitMs: number): Promise<Attempt> => {
    const result = await attempt(peer, files, limitMs);
    const notice = 'reason' in result && `${peer.name}: ${result.state}. ${result.reason}`;
    if (notice && !reported.has(notice)) {
      reported.add(notice);
      console.error(notice);
    }
    return result;
  };
  return { name: peer.name, tolerance: peer.tolerance, run };
}

/** Hands the arrays to the peers, for as long as `use` runs. */
export async function withPeers<Result>(
  peers: Peer[],
  arrays: PeerArrays,
  use: (contenders: Contender[]) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'matchproof-bench-'));
  try {
    const files: Files = {};
    for (const [name, { data, shape = [data.length] }] of Object.entries(arrays)) {
      files[name] = {
        path: join(folder, name),
        dtype: data instanceof Int32Array ? 'int32' : 'float64',
        shape,
      };
      writeFileSync(files[name].path, data);
    }
    return await use(peers.map((peer) => contenderOf(peer, files)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function stopPeers(): void {
  for (const running of processes.values()) running.stop();
  processes.clear();
}
