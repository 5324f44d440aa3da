// These threads solve parts of a batch beside the pipe's own, which has no pool. Two cores nearly halve a long batch's
// time.
import { parentPort, Worker } from 'node:worker_threads';
import type { ErrorBody } from '../model/errors.js';
import type { ProblemLimits } from '../model/limits.js';
import { answerPart, type Helpers, type PartRequest } from './batch.js';
import { transferablesOf } from './bytes.js';
import { errorBodyOf, errorOf, type Moment, Run } from './run.js';

/** A thread takes about this long to start, so a shorter batch would gain nothing from one. */
const START_AFTER_MS = 30;
const KEEP_THREADS_MS = 10_000;
/** A helper holds a second part, so that it has work while the pipe's thread is busy with one of its own. */
const PARTS_PER_HELPER = 2;

interface Message {
  request: PartRequest;
  limits: ProblemLimits;
  startedAt: Moment;
}

type Result = { chunks: Uint8Array[] } | { error: ErrorBody };

export function serveAsHelper(): void {
  parentPort?.on('message', ({ request, limits, startedAt }: Message) => {
    try {
      const chunks = answerPart(request, new Run(limits, startedAt));
      parentPort?.postMessage({ chunks }, transferablesOf(chunks));
    } catch (error) {
      parentPort?.postMessage({ error: errorBodyOf(error) });
    }
  });
  parentPort?.postMessage('ready');
}

class Helper {
  readonly worker: Worker;
  hasEnded = false;
  private isReady = false;
  private readonly waiting: ((result: Result) => void)[] = [];

  constructor(entry: URL) {
    this.worker = new Worker(entry);
    this.worker.on('message', (message: Result | 'ready') => {
      if (message === 'ready') this.isReady = true;
      else this.waiting.shift()?.(message);
    });
    this.worker.on('error', (error) => {
      this.hasEnded = true;
      for (const settle of this.waiting.splice(0)) settle({ error: errorBodyOf(error) });
    });
  }

  /** How many parts it has, or Infinity while it can take none. */
  get load(): number {
    return this.isReady && !this.hasEnded ? this.waiting.length : Number.POSITIVE_INFINITY;
  }

  async solve(message: Message): Promise<Uint8Array[]> {
    this.worker.postMessage(message, transferablesOf([message.request.part.bytes]));
    const result = await new Promise<Result>((settle) => this.waiting.push(settle));
    if ('error' in result) throw errorOf(result.error);
    return result.chunks;
  }
}

export class HelperThreads {
  private helpers: Helper[] = [];
  private idleTimer: NodeJS.Timeout | undefined;

  /** `entry` is a module that calls `serveAsHelper` off the main thread. */
  constructor(private readonly entry: URL) {}

  get areRunning(): boolean {
    return this.helpers.length > 0;
  }

  for(run: Run, threads: number): Helpers {
    const { limits, startedAt } = run;
    this.helpers = this.helpers.filter(({ hasEnded }) => !hasEnded);
    const offer = (request: PartRequest): Promise<Uint8Array[]> | undefined => {
      // One more helper starts after each START_AFTER_MS of work, so that a short batch does not start one for every
      // core.
      const wanted = Math.min(threads - 1, Math.floor(run.elapsedMs() / START_AFTER_MS));
      while (this.helpers.length < wanted) this.helpers.push(new Helper(this.entry));
      this.keepAlive();
      const mine = this.helpers.slice(0, threads - 1);
      const { count, later } = request.part;
      // Near the end, a part that waited behind another would be the last to finish.
      const most = later > count * threads ? PARTS_PER_HELPER : 1;
      const helper = mine.find(({ load }) => load === 0) ?? mine.find(({ load }) => load < most);
      return helper?.solve({ request, limits, startedAt });
    };
    return { threads, offer };
  }

  private keepAlive(): void {
    this.idleTimer ??= setTimeout(() => {
      if (this.helpers.some(({ load }) => load > 0 && load <= PARTS_PER_HELPER)) return this.keepAlive();
      for (const { worker } of this.helpers.splice(0)) void worker.terminate();
    }, KEEP_THREADS_MS);
    this.idleTimer.refresh();
  }
}
