import type { MessagePort } from 'node:worker_threads';
import type { Logger } from 'pino';
import { Piscina } from 'piscina';
import { MatchproofError } from '../model/errors.js';
import type { Metrics } from '../service/metrics.js';
import { MEBIBYTE, type Settings } from '../service/settings.js';
import { MemoryBudget, type Reservation } from './memory.js';
import { transferablesOf } from './parcel.js';
import { now, type TaskMessage, type TaskReport, type TaskResult, type WorkerSettings } from './protocol.js';
import { planMemory } from './sizing.js';
import { TaskWatch, type WatchOptions } from './task-watch.js';
import type { TaskInput, TaskName, TaskOutput } from './tasks/index.js';

// This path is right from dist/ and from src/, where tests import the pool.
const WORKER_FILE = new URL('../../dist/pool/worker.js', import.meta.url).href;
const BACKGROUND_IDLE_MS = 30_000;
const BACKGROUND_NICENESS = 5;

export interface RunOptions extends Partial<WatchOptions> {
  /** Runs on threads of its own at low priority, with no queue limit and by default no time limit. */
  background?: boolean;
  /** Part of a request that has been let in already, so the queue limit does not apply. */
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
    this.interactive = new Piscina({ ...common, minThreads: settings.workers, maxThreads: settings.workers });
    this.background = new Piscina({
      ...common,
      minThreads: 0,
      maxThreads: settings.jobs.workers,
      idleTimeout: BACKGROUND_IDLE_MS,
      // Elsewhere niceness belongs to the whole process.
      niceIncrement: process.platform === 'linux' ? BACKGROUND_NICENESS : 0,
    });
    for (const lane of [this.interactive, this.background]) {
      lane.on('error', (err) => log.error({ err }, 'an idle worker failed'));
    }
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
    await Promise.all(
      this.interactive.threads.map(() =>
        this.run(
          'warm',
          { rehearse: this.settings.warmUp },
          { admitted: true, timeLimitMs: Number.POSITIVE_INFINITY },
        ),
      ),
    );
  }

  status(): { workers: number; busy: number; queued: number } {
    const busy = Math.min(this.pending, this.settings.workers);
    return { workers: this.interactive.threads.length, busy, queued: this.pending - busy };
  }

  /** Throws `overloaded` if the queue is full. Worth asking before a large body is read. */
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
    const { background = false, receivedAt = [now()], signal, onProgress } = options;
    signal?.throwIfAborted();
    if (!background && !options.admitted) this.assertRoom();
    const longestMs = background ? Number.POSITIVE_INFINITY : this.settings.timeLimitMs;
    const timeLimitMs = options.timeLimitMs ?? longestMs;
    const reservation = options.reservation ?? this.memory.open();
    const watch = new TaskWatch({ receivedAt, timeLimitMs, signal, onProgress });
    const message: TaskMessage = {
      name,
      input,
      signals: watch.signals,
      reservation: reservation.shared,
      receivedAt,
      timeLimitMs,
    };

    let result: TaskResult;
    if (!background) this.pending++;
    try {
      const lane = background ? this.background : this.interactive;
      result = await lane.run(message, {
        signal: watch.kill,
        transferList: [...transferablesOf(options.transfer ?? []), ...(options.port ? [options.port] : [])],
      });
    } catch (error) {
      watch.throwIfStopped();
      throw this.explainLoss(error);
    } finally {
      if (!background) this.pending--;
      if (!options.reservation) reservation.release();
      watch.end();
    }
    this.record(result.report);
    watch.throwIfStopped();
    if ('output' in result) return result.output as TaskOutput<Name>;
    throw new MatchproofError(result.error.code, result.error.detail, {
      ...result.error,
      cause: result.error.stack,
    });
  }

  record({ solveMs, verifyMs, refusals, exactSolves }: TaskReport): void {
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
    await Promise.all([this.interactive.destroy(), this.background.destroy()]);
  }

  private explainLoss(error: unknown): MatchproofError {
    if (this.closed) return new MatchproofError('unavailable', 'The server is shutting down. Try again.');
    this.metrics.workerDeaths.inc();
    return new WorkerDeath(error);
  }
}
