import { type Control, UNCONTROLLED } from '../../model/control.js';
import type { WorkCounters } from '../engine.js';
import { wasmBase64 } from './dense.generated.js';

/** The exports of assembly/dense.entry.ts. An address is a number, and so is a flag that comes back. */
export interface KernelCalls {
  open(cells: number, scratch: number, rowCount: number, colCount: number, sign: number): void;
  openSmall(cells: number, scratch: number, rowCount: number, colCount: number, sign: number): void;
  solveSmall(hasSpare: boolean): number;
  rowVisits(): number;
  wholeRowSteps(): number;
  transposeStrip(from: number, to: number, lines: number, length: number, firstLine: number): number;
  reset(): void;
  close(hasSpare: boolean): number;
  suggestPair(row: number, col: number): void;
  forgetCandidates(): void;
  setLevel(level: number): void;
  costsSeemIntegers(): number;
  roundDualsIfIntegers(): number;
  beginPaths(): number;
  matchRows(allowance: number, byWholeRows: boolean): number;
  listStranded(): number;
  rescueColumn(): number;
  largestDual(): number;
  beginReduction(): void;
  leastOfRow(row: number): number;
  reduceByRow(row: number): void;
  endReduction(): void;
  beginAuction(): void;
  largestFall(): number;
  beginBidding(slack: number, byScreen: boolean): number;
  runBids(epsilon: number, widestGap: number, byScreen: boolean, bids: number, leftOver: number): number;
  beginScreen(grain: number): void;
  pictureRow(row: number): void;
  noteAllDuals(): void;
  screenIsWorn(): number;
  readOwnCosts(): void;
  probeGap(row: number): number;
  probeTies(row: number): number;
  currentLevel(): number;
  currentEffort(): number;
  tiedSearchShare(): number;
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

let compiled: WebAssembly.Module | undefined;
const kernels = new WeakMap<WebAssembly.Memory, Kernel>();

/** The kernel, bound to one memory. */
export class Kernel {
  readonly calls: KernelCalls;
  private control: Control = UNCONTROLLED;
  private whole: Views = { floats: new Float64Array(0), ints: new Int32Array(0) };
  private readonly memory: WebAssembly.Memory;

  private constructor(memory: WebAssembly.Memory) {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(wasmBase64), (letter) => letter.charCodeAt(0)));
    const imports = { env: { memory }, work: { checkpoint: () => this.control.checkpoint() } };
    this.calls = new WebAssembly.Instance(compiled, imports).exports as unknown as KernelCalls;
    this.memory = memory;
  }

  static of(memory: WebAssembly.Memory, control: Control = UNCONTROLLED): Kernel {
    let kernel = kernels.get(memory);
    if (!kernel) {
      kernel = new Kernel(memory);
      kernels.set(memory, kernel);
    }
    kernel.control = control;
    return kernel;
  }

  /** Of the whole memory. */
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

  /** In the order of `Counter` in assembly/work.ts. */
  counters(): WorkCounters {
    const { floats } = this.views();
    const at = this.calls.countersAt() >>> 3;
    return {
      rowScans: floats[at],
      rowRelaxations: floats[at + 1],
      rowVisits: floats[at + 2],
      searches: floats[at + 3],
      levelSearches: floats[at + 4],
      bids: floats[at + 5],
      screenScans: floats[at + 6],
      tieScans: floats[at + 7],
      tieVisits: floats[at + 8],
      wholeRowSteps: floats[at + 9],
    };
  }
}
