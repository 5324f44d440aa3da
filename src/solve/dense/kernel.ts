import { type Control, UNCONTROLLED } from '../../model/control.js';
import type { WorkCounters } from '../engine.js';
import { wasmBase64 } from './dense.generated.js';

/** The exports of assembly/dense.entry.ts, where each is described. Addresses and flags are numbers. */
export interface KernelCalls {
  open(cells: number, scratch: number, rowCount: number, colCount: number, sign: number): void;
  reset(): void;
  close(hasSpare: boolean): number;
  suggestPair(row: number, col: number): void;
  clearMatching(): void;
  forgetCandidates(): void;
  setLevel(level: number): void;
  roundDualsIfIntegers(): number;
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
  beginBidding(epsilon: number): number;
  runBids(epsilon: number, widestGap: number, bids: number, leftOver: number): number;
  leastValueOf(row: number): number;
  boundOf(row: number): number;
  currentLevel(): number;
  currentEffort(): number;
  meanPathLength(): number;
  colDualsAt(): number;
  rowDualsAt(): number;
  colOfRowAt(): number;
  skipCostsAt(): number;
  countersAt(): number;
}

let compiled: WebAssembly.Module | undefined;
const kernels = new WeakMap<WebAssembly.Memory, Kernel>();

/** The kernel, bound to one memory. */
export class Kernel {
  readonly calls: KernelCalls;
  control: Control = UNCONTROLLED;
  private floats: Float64Array = new Float64Array(0);
  private readonly memory: WebAssembly.Memory;

  private constructor(memory: WebAssembly.Memory) {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(wasmBase64), (letter) => letter.charCodeAt(0)));
    const imports = { env: { memory }, work: { checkpoint: () => this.control.checkpoint() } };
    this.calls = new WebAssembly.Instance(compiled, imports).exports as unknown as KernelCalls;
    this.memory = memory;
  }

  static of(memory: WebAssembly.Memory): Kernel {
    let kernel = kernels.get(memory);
    if (!kernel) {
      kernel = new Kernel(memory);
      kernels.set(memory, kernel);
    }
    return kernel;
  }

  floatsAt(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address >>> 0, length);
  }

  intsAt(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address >>> 0, length);
  }

  /** In the order of `Counter` in assembly/work.ts. */
  counters(): WorkCounters {
    // A view is empty once its memory has grown.
    if (this.floats.length === 0) this.floats = new Float64Array(this.memory.buffer);
    const { floats } = this;
    const at = this.calls.countersAt() >>> 3;
    return {
      rowScans: floats[at],
      rowRelaxations: floats[at + 1],
      rowVisits: floats[at + 2],
      searches: floats[at + 3],
      levelSearches: floats[at + 4],
      bids: floats[at + 5],
      screenScans: floats[at + 6],
      tiedSearches: floats[at + 7],
    };
  }
}
