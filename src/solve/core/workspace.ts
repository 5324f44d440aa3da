import type { Control } from '../../model/control.js';
import type { WarmStart } from '../../model/problem.js';
import { type ArenaMatrix, arenaBytesFor, borrowMemory, grown, matrixIn, returnMemory } from './arena.js';

export type WorkCounters = Record<string, number>;

/** Pairs in any order, how often each is used, and duals, of which any may be NaN. They need not keep any rule. */
export interface Offer extends WarmStart {
  counts?: Float64Array;
  quotaDuals?: { quota: number; group: number; vertex?: number; dual: number }[];
}

/** Unwinds the work to where the best is made of what it has. See ../deadline/index.ts. */
export class OutOfTime extends Error {
  /** Call this before borrowing any more memory, as it may read the memory of the kernel that was stopped. */
  readonly bestSoFar: (() => Offer) | undefined;

  constructor(bestSoFar?: () => Offer) {
    super();
    this.bestSoFar = bestSoFar;
  }
}

/** The caller gets a checkpoint after this many reads, which take less than a millisecond. */
const VISITS_BETWEEN_CHECKPOINTS = 2 ** 17;

/** One solve's memory and its account of work, attempts that are thrown away included. */
export class Workspace {
  readonly control: Control;
  /** Edges and cells read so far. */
  visits = 0;
  /** How long the first solution took, once there is one to fall back on. */
  firstSolutionMs: number | undefined;
  /** The work must stop while this much of the time limit is left. */
  keptMs = 0;
  private bestSoFar: (() => Offer) | undefined;
  private readonly counters: WorkCounters = {};
  private readonly engines: string[] = [];
  private nextCheckpoint = VISITS_BETWEEN_CHECKPOINTS;
  private expectedVisits = 0;
  private reserved = 0;
  private readonly borrowed: WebAssembly.Memory[] = [];
  /** WebAssembly memory never shrinks. It stays charged when a scope gives it back, and the next one takes it free. */
  private charged: Map<WebAssembly.Memory, number> | undefined;

  constructor(control: Control) {
    this.control = control;
  }

  /** What is reserved or borrowed during `work` is given back when it ends. */
  scope<T>(work: () => T): T {
    const { reserved } = this;
    const { length } = this.borrowed;
    try {
      return work();
    } finally {
      if (this.reserved > reserved) this.control.release(this.reserved - reserved);
      this.reserved = reserved;
      if (this.borrowed.length > length) this.borrowed.splice(length).reverse().forEach(returnMemory);
    }
  }

  /** Asks before a large allocation, and throws if there is no memory to give. */
  reserve(bytes: number): void {
    this.control.reserve(bytes);
    this.reserved += bytes;
  }

  /** Borrows memory for a kernel, with stale contents. Other kernels get it later, so none may keep static data in it. */
  memory(bytes: number): WebAssembly.Memory {
    const memory = borrowMemory(bytes);
    this.borrowed.push(memory);
    this.grow(memory, bytes);
    return memory;
  }

  /** Makes borrowed memory so long, which detaches its views. */
  grow(memory: WebAssembly.Memory, bytes: number): void {
    this.charged ??= new Map();
    const growth = bytes - (this.charged.get(memory) ?? 0);
    if (growth > 0) {
      this.control.reserve(growth);
      this.charged.set(memory, bytes);
    }
    grown(memory, bytes);
  }

  /** Room for a matrix and its solve, with stale contents. */
  matrix(rowCount: number, colCount: number): ArenaMatrix {
    return matrixIn(this.memory(arenaBytesFor(rowCount, colCount)), rowCount, colCount);
  }

  /** Counts reads, and now and then lets the caller stop the work. */
  visit(count: number): void {
    this.visits += count;
    if (this.visits < this.nextCheckpoint) return;
    this.nextCheckpoint = this.visits + VISITS_BETWEEN_CHECKPOINTS;
    this.checkpoint();
    if (this.expectedVisits) this.control.progress(this.visits / (this.visits + this.expectedVisits / 3));
  }

  /** Throws if the work must stop. It reads a clock. */
  checkpoint(): void {
    this.control.checkpoint();
    if (this.keptMs > 0 && this.control.timeLeftMs() < this.keptMs) throw new OutOfTime(this.bestSoFar);
  }

  /** Runs `work`, which throws `OutOfTime` once no more than `keptMs` of the time limit is left. */
  until<T>(keptMs: number, work: () => T): T {
    const { keptMs: former, bestSoFar } = this;
    this.keptMs = Math.max(former, keptMs);
    this.bestSoFar = undefined;
    try {
      this.checkpoint();
      return work();
    } finally {
      this.keptMs = former;
      this.bestSoFar = bestSoFar;
    }
  }

  /** An engine says where its best pairs and duals are, in case the time runs out. */
  offer(bestSoFar: () => Offer): void {
    this.bestSoFar = bestSoFar;
  }

  /** Reports progress from here on, by a rough figure for the visits to come. The first figure stands. */
  expect(visits: number): void {
    this.expectedVisits ||= this.visits + visits;
  }

  count(name: string, amount = 1): void {
    this.counters[name] = (this.counters[name] ?? 0) + amount;
  }

  /** An engine calls this when it starts. */
  enter(engine: string): void {
    if (!this.engines.includes(engine)) this.engines.push(engine);
  }

  /** The engines that ran, for an answer's `stats`. No engine runs where counting settles the problem. */
  get engine(): string {
    return this.engines.join('+') || 'none';
  }

  get work(): WorkCounters {
    return this.visits > 0 ? { edgeVisits: this.visits, ...this.counters } : this.counters;
  }
}
