// The engine as a child process, which reads frames from its standard input and answers on its standard output.
// Its reads and writes block, as a turn of the event loop would cost more than a small problem does.
import { read, readSync, writeSync, writevSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Readable, Writable } from 'node:stream';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import { frameLength, isFrame, openFrame, PREFIX_BYTES, writeFrame } from '../formats/frame/index.js';
import { isCount, mismatch, oneOf } from '../formats/resolve/faults.js';
import type { Rest } from '../formats/upload/byte-reader.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { byteLengthOf } from './bytes.js';
import { HelperThreads, serveAsHelper } from './helpers.js';
import { IdleMemory } from './idle-memory.js';
import { answerRequest, TASKS } from './index.js';
import { errorBodyOf, now, Run } from './run.js';

const [INPUT, OUTPUT, ERRORS] = [0, 1, 2];
const PROGRESS_MS = 200;
/** Touching fresh memory can take longer than a solve, so a program that calls every few seconds keeps its own. */
const KEEP_MEMORY_MS = 15_000;
const LIMITS = { ...DEFAULT_LIMITS, batchProblems: Number.POSITIVE_INFINITY };
const PARENT = process.ppid;

/**
 * Node's own streams would make the descriptors non-blocking as soon as anything touched them, as a new thread does.
 * With these in their place, stray output cannot end up among the frames either.
 */
function replaceStandardStreams(): void {
  const log = new Writable({
    write(chunk, _encoding, done) {
      writeSync(ERRORS, chunk);
      done();
    },
  });
  Object.defineProperties(process, {
    stdin: { value: Readable.from([]) },
    stdout: { value: log },
    stderr: { value: log },
  });
}

/** Ends the process once its caller has gone. It kills it, because an exit waits for threads that may be deep in a solve. */
function end(): never {
  process.kill(process.pid, 'SIGKILL');
  throw new Error('The process has ended.');
}

function send(chunks: Uint8Array[]): void {
  try {
    if (writevSync(OUTPUT, chunks) === byteLengthOf(chunks)) return;
  } catch {}
  end();
}

function receive(target: Uint8Array, least: number): number {
  let filled = 0;
  while (filled < least) {
    const count = readSync(INPUT, target, filled, target.length - filled, null);
    if (count === 0) process.exit(0);
    filled += count;
  }
  return filled;
}

/** What is left of a request in the pipe. */
class Unread implements Rest {
  private left: number;

  constructor(readonly length: number) {
    this.left = length;
  }

  get isRead(): boolean {
    return this.left === 0;
  }

  read(target: Uint8Array): void {
    this.left -= receive(target, target.length);
  }

  skip(): void {
    while (this.left > 0) this.read(start.subarray(0, this.left));
  }
}

class PipeRun extends Run {
  private fraction = 0;
  private relativeGap: number | undefined;
  private nextReportAt = now() + PROGRESS_MS;

  constructor(private readonly unread: Unread) {
    super(LIMITS);
  }

  override progress(fraction: number, relativeGap?: number): void {
    if (Number.isFinite(relativeGap)) this.relativeGap = relativeGap;
    this.fraction = Math.max(this.fraction, Math.min(1, fraction));
  }

  override checkpoint(): void {
    if (now() > this.nextReportAt) this.reportProgress();
    super.checkpoint();
  }

  /** A write fails once the caller has gone, unless a fork of the caller still holds the pipe. */
  reportProgress(): void {
    this.nextReportAt = now() + PROGRESS_MS;
    if (process.ppid !== PARENT) end();
    if (this.unread.isRead) send(writeFrame({ progress: this.fraction, relativeGap: this.relativeGap }));
  }
}

/** A small request comes whole with its first read. */
const start = Buffer.allocUnsafeSlow(2 ** 16);
const memory = new IdleMemory(KEEP_MEMORY_MS);
const helperThreads = new HelperThreads(new URL(import.meta.url));

/** While memory or threads wait to be given back, the event loop must run. */
async function awaitRequest(): Promise<number> {
  if (!memory.isHolding && !helperThreads.areRunning) return receive(start, PREFIX_BYTES);
  const { bytesRead } = await promisify(read)(INPUT, start, 0, start.length, null);
  return bytesRead + receive(start.subarray(bytesRead), PREFIX_BYTES - bytesRead);
}

async function answer(bytes: Buffer, unread: Unread, run: PipeRun): Promise<Uint8Array[]> {
  const frame = openFrame(bytes, run, unread);
  const task = oneOf(frame.head.task, TASKS, 'task');
  const { threads = task === 'batch' ? availableParallelism() : 1 } = frame.head;
  if (!isCount(threads) || threads === 0) throw mismatch('threads', threads, 'a whole number from 1');
  const input = { bytes, query: {}, frame };
  if (task !== 'batch' || threads === 1)
    return (await answerRequest({ task, input, format: 'frame' }, run)).chunks;
  // This thread passes no checkpoint while it waits for its helpers.
  const reporter = setInterval(() => run.reportProgress(), PROGRESS_MS);
  try {
    const helpers = helperThreads.for(run, threads);
    return (await answerRequest({ task, input, format: 'frame', helpers }, run)).chunks;
  } finally {
    clearInterval(reporter);
  }
}

async function serve(): Promise<never> {
  replaceStandardStreams();
  for (;;) {
    const received = await awaitRequest();
    const length = frameLength(start);
    if (!isFrame(start) || received > length)
      throw new Error('The input is not a frame, or a request was sent before the last one was answered.');
    const unread = new Unread(length - received);
    const run = new PipeRun(unread);
    const chunks = await memory.during(run, () =>
      answer(start.subarray(0, received), unread, run).catch((error) => {
        const { stack, ...body } = errorBodyOf(error);
        if (stack) console.error(stack);
        return writeFrame({ error: body });
      }),
    );
    unread.skip();
    send(chunks);
  }
}

if (isMainThread) await serve();
else serveAsHelper();
