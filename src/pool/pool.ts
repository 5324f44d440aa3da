import type { MessagePort } from 'node:worker_threads';
import type { Logger } from 'pino';
import { Piscina } from 'piscina';
import { transferablesOf } from '../engine/bytes.js';
import { errorOf, now, type Report } from '../engine/run.js';
import type { Metrics } from '../metrics.js';
import { MatchproofError } from '../model/errors.js';
import { MEBIBYTE, type Settings } from '../settings/index.js';
import { MemoryBudget, planMemory, type Reservation } from './memory.js';
import type { TaskMessage, TaskResult, WorkerSettings } from './protocol.js';
import { SpareWorker } from './spare.js';
import { TaskWatch, type WatchOptions } from './task-watch.js';
import type { TaskInput, TaskName, TaskOutput } from './worker.js';

const WORKER_FILE = import.meta.resolve('#built/pool/worker.js');
const BACKGROUND_IDLE_MS = 30_000;
const BACKGROUND_NICENESS = 5;

export interface RunOptions extends Partial<WatchOptions> {
  /** The task runs on threads of its own at low priority, with no queue limit and by default no time limit. */
  background?: boolean;
  /** The request was promised an answer by a near deadline, so it may take the spare worker. */
  urgent?: boolean;
  /** The task is part of a request that has been let in already, so the queue limit does not apply. */
  admitted?: boolean;
  /** What the task's memory is charged to. The caller releases it. By default the task has its own. */
  reservation?: Reservation;
  /** Bytes of the input that move to the worker, and are then empty here. */
  transfer?: Uint8Array[];
  /** A port in the input, which moves too. */
  port?: MessagePort;
}

/** The task took its worker down with it, as by running out of heap. */
export class WorkerDeath extends MatchproofError {
  constructor(cause: unknown) {
    const outOfHeap = (cause as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY';
    super('internal', `The worker ${outOfHeap ? 'ran out of memory' : 'died'} on this request.`, { cause });
  }
}

export class Pool {
  readonly memory: MemoryBudget;
  private readonly interactive: Piscina;
  private readonly background: Piscina;
  private readonly spare: SpareWorker | undefined;
  private readonly settings: Settings;
  private readonly metrics: Metrics;
  private readonly log: Logger;
  private pending: number = 0;
  private closed: boolean = false;

  constructor(settings: Settings, metrics: Metrics, log: Logger) {
    this.settings = settings;
    this.metrics = metrics;
    this.log = log;
    const plan = planMemory(settings);
    this.memory = new MemoryBudget(plan.requestBytes);
    const common = {
      filename: WORKER_FILE,
      workerData: { limits: settings.limits, keptBytes: plan.keptBytes } satisfies WorkerSettings,
      resourceLimits: { maxOldGenerationSizeMb: plan.heapBytes / MEBIBYTE, maxYoungGenerationSizeMb: 24 },
      // A worker that waits on an atomic runs no timers, and so could not give memory back when idle.
      atomics: 'disabled' as const,
      stricterFIFO: true,
      recordTiming: false,
    };
    const createLane = (options: ConstructorParameters<typeof Piscina>[0]): Piscina =>
      new Piscina({ ...common, ...options }).on('error', (err) =>
        log.error({ err }, 'an idle worker failed'),
      );
    this.interactive = createLane({ minThreads: settings.workers, maxThreads: settings.workers });
    this.background = createLane({
      minThreads: 0,
      maxThreads: settings.jobs.workers,
      idleTimeout: BACKGROUND_IDLE_MS,
      // Only Linux gives a thread its own niceness. Elsewhere it would lower the whole process.
      niceIncrement: process.platform === 'linux' ? BACKGROUND_NICENESS : 0,
    });
    if (plan.hasSpare)
      this.spare = new SpareWorker(
        () => createLane({ minThreads: 1, maxThreads: 1 }),
        (lane) => this.warm(lane),
      );
    metrics.gauge(
      'queue_depth',
      'Tasks of synchronous requests that wait for a worker.',
      () => this.status().queued,
    );
    metrics.gauge('busy_workers', 'Workers that run a synchronous request.', () => this.status().busy);
    metrics.gauge('memory_reserved_bytes', 'Memory held for requests.', () => this.memory.heldBytes);
    metrics.gauge('memory_budget_bytes', 'Memory that requests may hold.', () => this.memory.capacityBytes);
  }

  /** Resolves when every worker has loaded and warmed its kernels. */
  async start(): Promise<void> {
    await Promise.all(this.interactive.threads.map(() => this.warm(this.interactive)));
  }

  status(): { workers: number; busy: number; queued: number } {
    const busy = Math.min(this.pending, this.settings.workers);
    return { workers: this.interactive.threads.length, busy, queued: this.pending - busy };
  }

  /** Throws `overloaded` if the queue is full, so that a route can refuse a large body before reading it. */
  assertRoom(): void {
    const { workers, maxQueue } = this.settings;
    if (this.pending < workers + maxQueue) return;
    throw new MatchproofError(
      'overloaded',
      `All workers are busy and the queue of ${maxQueue} is full. Try again shortly.`,
    );
  }

  /** Settles only when the work has really stopped: after an abort, with the signal's reason. */
  async run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    options: RunOptions = {},
  ): Promise<TaskOutput<Name>> {
    const { background, urgent, admitted, signal, timeLimitMs } = options;
    signal?.throwIfAborted();
    if (background) return this.runOn(this.background, name, input, options);
    const limited = { ...options, timeLimitMs: timeLimitMs ?? this.settings.timeLimitMs };
    const { workers } = this.settings;
    const spare = urgent && this.pending >= workers ? this.spare?.take() : undefined;
    if (spare) return this.runOn(spare, name, input, limited).finally(() => this.spare?.giveBack());
    if (!admitted) this.assertRoom();
    this.pending++;
    this.spare?.notice(this.pending >= workers);
    try {
      return await this.runOn(this.interactive, name, input, limited);
    } finally {
      this.pending--;
      this.spare?.notice(this.pending >= workers);
    }
  }

  private warm(lane: Piscina): Promise<unknown> {
    return this.runOn(lane, 'warm', this.settings.warmUp, {});
  }

  private async runOn<Name extends TaskName>(
    lane: Piscina,
    name: Name,
    input: TaskInput<Name>,
    options: RunOptions,
  ): Promise<TaskOutput<Name>> {
    const { receivedAt = [now()], timeLimitMs = Number.POSITIVE_INFINITY, signal, onProgress } = options;
    const reservation = options.reservation ?? this.memory.open();
    const watch = new TaskWatch({ receivedAt, timeLimitMs, signal, onProgress }, () => this.memory.relieve());
    const message: TaskMessage = {
      name,
      input,
      signals: watch.signals,
      reservation: reservation.shared,
      receivedAt,
      timeLimitMs,
    };

    let result: TaskResult;
    try {
      result = await lane.run(message, {
        signal: watch.kill,
        transferList: [...transferablesOf(options.transfer ?? []), ...(options.port ? [options.port] : [])],
      });
    } catch (error) {
      watch.throwIfStopped();
      throw this.explainLoss(error);
    } finally {
      if (!options.reservation) reservation.release();
      watch.end();
    }
    this.record(result.report);
    watch.throwIfStopped();
    if ('output' in result) return result.output as TaskOutput<Name>;
    throw errorOf(result.error);
  }

  record({ solveMs, verifyMs, refusals, exactSolves }: Report): void {
    for (const reason in exactSolves) this.metrics.exactSolves.inc({ reason }, exactSolves[reason]);
    for (const ms of solveMs) this.metrics.solveSeconds.observe(ms / 1000);
    for (const ms of verifyMs) this.metrics.checkSeconds.observe(ms / 1000);
    for (const reason of refusals) {
      this.metrics.refusedCertificates.inc();
      this.log.warn({ reason }, 'the checker refused a certificate');
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([this.interactive.destroy(), this.background.destroy(), this.spare?.close()]);
  }

  private explainLoss(error: unknown): MatchproofError {
    if (this.closed) return new MatchproofError('unavailable', 'The server is shutting down. Try again.');
    this.metrics.workerDeaths.inc();
    return new WorkerDeath(error);
  }
}
