import { kernelLoader, oncePerMemory } from '../../../model/kernel-loader.js';
import type { ArenaMatrix } from '../../core/arena.js';
import type { Workspace } from '../../core/workspace.js';
import { wasmBase64 } from './dense.generated.js';

/** The exports of assembly/dense.entry.ts. */
export interface KernelCalls {
  open(cells: number, scratch: number, rowCount: number, colCount: number, sign: number): void;
  openSmall(cells: number, scratch: number, rowCount: number, colCount: number, sign: number): void;
  solveSmall(hasSpare: boolean): number;
  wholeRowSteps(): number;
  close(hasSpare: boolean): number;
  suggestPair(row: number, col: number): void;
  forgetCandidates(): void;
  setLevel(level: number): void;
  roundDualsIfIntegers(): void;
  beginPaths(): number;
  matchRows(allowance: number): number;
  listStranded(): number;
  rescueColumn(): number;
  largestDual(): number;
  beginReduction(): void;
  leastOfRow(row: number): number;
  reduceByRow(row: number): void;
  endReduction(): void;
  beginAuction(): void;
  largestFall(): number;
  beginBidding(slack: number, byCopy: boolean): number;
  runBids(epsilon: number, widestGap: number, byCopy: boolean, bids: number, leftOver: number): number;
  beginQuantising(quantum: number): void;
  quantiseRow(row: number): void;
  noteAllDuals(): void;
  copyIsSaturated(): number;
  readOwnCosts(): void;
  probeGap(row: number): number;
  probeTies(row: number): number;
  currentLevel(): number;
  currentEffort(): number;
  meanPathLength(): number;
  colDualsAt(): number;
  rowDualsAt(): number;
  colOfRowAt(): number;
  skipCostsAt(): number;
  countersAt(): number;
}

interface Views {
  floats: Float64Array;
  ints: Int32Array;
}

const load = kernelLoader<KernelCalls>(wasmBase64);

/** The kernel, bound to one memory. */
export class Kernel {
  private static readonly on = oncePerMemory((memory) => new Kernel(memory));
  readonly calls: KernelCalls;
  private space: Workspace | undefined;
  private whole: Views = { floats: new Float64Array(0), ints: new Int32Array(0) };
  private readonly memory: WebAssembly.Memory;

  private constructor(memory: WebAssembly.Memory) {
    this.calls = load(memory, { work: { checkpoint: () => this.space?.checkpoint() } });
    this.memory = memory;
  }

  static of(memory: WebAssembly.Memory, space: Workspace): Kernel {
    const kernel = Kernel.on(memory);
    kernel.space = space;
    return kernel;
  }

  /** Views of the whole memory. */
  views(): Views {
    // A view is empty once its memory has grown.
    if (this.whole.ints.length === 0) {
      this.whole = { floats: new Float64Array(this.memory.buffer), ints: new Int32Array(this.memory.buffer) };
    }
    return this.whole;
  }

  floatsAt(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address >>> 0, length);
  }

  intsAt(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address >>> 0, length);
  }
}

/** The names of the kernel's counters, in the order of `Counter` in assembly/work.ts. */
const COUNTERS = [
  'rowScans',
  'rowRelaxations',
  'rowVisits',
  'searches',
  'levelSearches',
  'bids',
  'copyScans',
  'tieScans',
  'tieVisits',
];

/** What the kernel is opened with, beside the cells. */
export interface Task {
  rowCount: number;
  colCount: number;
  sign: 1 | -1;
  /** What each row pays for staying unmatched. It is infinite for one that must not, as all are by default. */
  skipCosts?: Float64Array;
}

/** One solve in progress. Its lists are views of the kernel's own. */
export class Run {
  readonly task: Task;
  readonly cells: Float64Array;
  /** Whether some column may stay free. */
  readonly hasSpare: boolean;
  readonly kernel: Kernel;
  readonly calls: KernelCalls;
  readonly space: Workspace;
  readonly rowDuals: Float64Array;
  readonly colDuals: Float64Array;
  readonly colOfRow: Int32Array;
  /** The effort of one scan of every row, in the kernel's unit. */
  readonly passEffort: number;
  /** Whether any duals came from a hint, a reduction or an auction, and not from the paths. */
  hasGuessed = false;
  /** `colOfRow` as the auction's last phase left it. The next one frees many rows again. */
  private lastPhase: Int32Array | undefined;

  constructor(task: Task, { cells, scratch }: ArenaMatrix, space: Workspace) {
    const { rowCount, colCount, sign, skipCosts } = task;
    const kernel = Kernel.of(scratch.memory, space);
    const { calls } = kernel;
    space.enter('dense');
    calls.open(cells.byteOffset, scratch.offset, rowCount, colCount, sign);
    if (skipCosts) kernel.floatsAt(calls.skipCostsAt(), rowCount).set(skipCosts);
    this.task = task;
    this.cells = cells;
    this.hasSpare = colCount > rowCount || skipCosts !== undefined;
    this.kernel = kernel;
    this.calls = calls;
    this.space = space;
    this.rowDuals = kernel.floatsAt(calls.rowDualsAt(), rowCount);
    this.colDuals = kernel.floatsAt(calls.colDualsAt(), colCount);
    this.colOfRow = kernel.intsAt(calls.colOfRowAt(), rowCount);
    this.passEffort = rowCount * (colCount + 500);
  }

  guess(means: 'warmStarts' | 'sortedStarts' | 'reductions' | 'auctions'): void {
    this.hasGuessed = true;
    this.space.count(means);
  }

  keepPhase(): void {
    this.lastPhase = this.colOfRow.slice();
  }

  /** The fuller of the present pairs and those of the auction's last phase. */
  fullestPairs(): Int32Array {
    const { colOfRow, lastPhase } = this;
    const waitingIn = (cols: Int32Array): number => cols.filter((col) => col === -1).length;
    return lastPhase && waitingIn(lastPhase) < waitingIn(colOfRow) ? lastPhase : colOfRow;
  }

  /** Adds the kernel's counters to the workspace's. */
  close(): void {
    const counters = this.kernel.floatsAt(this.calls.countersAt(), COUNTERS.length);
    for (const [at, name] of COUNTERS.entries()) if (counters[at] > 0) this.space.count(name, counters[at]);
  }
}
